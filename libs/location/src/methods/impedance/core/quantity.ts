import {
  CURRENT_CHANNELS,
  type Disturbance,
  faultedPhases,
  involvesGround,
  type Phase,
  PHASES,
  VOLTAGE_CHANNELS,
} from '#domain';
import { abs, add, block, type Complex, mul, polar, scale, sub, ZERO } from '#numerics';
import type { ChannelPhasors, PhasorsByChannel } from './channel-phasors.js';

/** The voltages or the currents of a monitor's phases. */
export interface Quantity {
  before: block.Vector;
  during: block.Vector;
  change: block.Vector;
  /** One standard deviation, on the worst phase. */
  error: number;
}

export function quantityOf(byPhase: (ChannelPhasors | undefined)[], phases: readonly Phase[]): Quantity | undefined {
  if (phases.some((phase) => !byPhase[phase])) return undefined;
  const used = byPhase.map((phasors, phase) => (phases.includes(phase as Phase) ? phasors : undefined));
  const before = block.vector(used.map((phasors) => phasors?.before ?? ZERO));
  const during = block.vector(used.map((phasors) => phasors?.during ?? ZERO));
  return {
    before,
    during,
    change: block.sub(during, before),
    error: Math.max(...used.map((phasors) => phasors?.error ?? 0)),
  };
}

/** Line-to-line voltages give all but the zero sequence, which only a fault to ground needs. */
export function voltsFromDifferences({ VAB, VBC, VN }: PhasorsByChannel, { type }: Disturbance): Quantity | undefined {
  if (!VAB || !VBC || (!VN && type?.length === 2 && type.endsWith('G'))) return undefined;
  const phase = (ab: number, bc: number): ChannelPhasors => {
    const at = (stage: 'before' | 'during'): Complex =>
      scale([scale(VAB[stage], ab), scale(VBC[stage], bc), VN?.[stage] ?? ZERO].reduce(add), 1 / 3);
    return { before: at('before'), during: at('during'), error: Math.max(VAB.error, VBC.error) };
  };
  return quantityOf([phase(2, 1), phase(-1, 1), phase(-1, -2)], PHASES);
}

/**
 * A healthy phase's voltage enters the faulted loop only through the loads, so one that was not recorded is taken to be
 * balanced and to stay as it was. What the loads would make of its true change counts as an error of the current.
 */
export function withHealthyPhases(
  channels: PhasorsByChannel,
  amps: Quantity,
  { type }: Disturbance,
  phases: readonly Phase[],
): { volts: Quantity; amps: Quantity; loopOnly: true } | undefined {
  const faulted = type ? faultedPhases(type) : [];
  const recorded = VOLTAGE_CHANNELS.map((name) => channels[name]);
  const known = recorded[faulted[0]];
  if (!known || faulted.some((phase) => !recorded[phase])) return undefined;
  const byPhase = recorded.map((phasors, phase) => {
    const before = mul(known.before, polar(1, (2 * Math.PI * (faulted[0] - phase)) / 3));
    return phasors ?? { before, during: before, error: 0 };
  });
  const volts = quantityOf(byPhase, phases);
  const loadAmps =
    (abs(block.element(amps.before, faulted[0])) * abs(sub(known.during, known.before))) / abs(known.before);
  return volts && { volts, amps: { ...amps, error: Math.hypot(amps.error, loadAmps / 4) }, loopOnly: true };
}

/** Of the load: how unlike the others a phase's current may be. */
const LOAD_UNBALANCE = 0.15;
/** Of the other phases' change: what untransposed lines and unequal loads add to a healthy one's. */
const UNTRANSPOSED_FRACTION = 0.02;
/** A smaller change of voltage cannot vouch that the unrecorded phase is healthy. */
const LEAST_VOLTAGE_STEP = 0.015;

/**
 * The currents of a relay with two CTs. The residual gives the third exactly. Without it the fault's type does:
 * the two healthy phases of an earth fault change alike, and the three of a fault without earth add up to nothing.
 */
export function withThirdCurrent(
  channels: PhasorsByChannel,
  volts: Quantity | undefined,
  { type }: Disturbance,
): { amps: Quantity | undefined; loopOnly?: true } | undefined {
  const recorded = CURRENT_CHANNELS.map((name) => channels[name]);
  const known = recorded.filter((phasors) => phasors !== undefined);
  if (known.length !== 2) return undefined;
  const missing = recorded.indexOf(undefined) as Phase;
  const completed = (third: ChannelPhasors): Quantity | undefined => quantityOf(recorded.with(missing, third), PHASES);
  const rest = (stage: 'before' | 'during'): Complex =>
    sub(channels.IN?.[stage] ?? ZERO, add(known[0][stage], known[1][stage]));
  const error = Math.hypot(...[...known, channels.IN].map((phasors) => phasors?.error ?? 0));
  const bySum = { before: rest('before'), during: rest('during'), error };
  if (channels.IN) return { amps: completed(bySum) };

  const largest = (values: block.Vector): number => Math.max(...block.elements(values).map(abs));
  if (!type || !volts || largest(volts.change) < LEAST_VOLTAGE_STEP * largest(volts.before)) return undefined;
  const faulted = faultedPhases(type);
  const toEarth = involvesGround(type) && faulted.length < 3;
  if (toEarth && faulted.includes(missing)) return undefined;
  const changeOf = ({ before, during }: ChannelPhasors): Complex => sub(during, before);
  const healthy = recorded.find((phasors, phase) => phasors && !faulted.includes(phase as Phase));
  const change = toEarth ? (healthy ? changeOf(healthy) : ZERO) : changeOf(bySum);
  const faultAmps = Math.max(...known.map((phasors) => abs(changeOf(phasors))));
  const sigma = Math.hypot(error, LOAD_UNBALANCE * abs(bySum.before), UNTRANSPOSED_FRACTION * faultAmps);
  return { amps: completed({ before: bySum.before, during: add(bySum.before, change), error: sigma }), loopOnly: true };
}
