// A relay's report of a slow trip starts long after the fault did, and so holds no healthy cycle.
import { CURRENT_CHANNELS, type FaultType, PHASES, VOLTAGE_CHANNELS, faultedPhases, involvesGround } from '#domain';
import type { Monitor } from '#network';
import { type Complex, ZERO, abs, add, block, mul, polar, scale } from '#numerics';
import { sequenceComponents } from '#signal';
import type { FaultCase } from '../../method.js';
import type { PhasorsByChannel } from './channel-phasors.js';
import type { Quantity } from './quantity.js';

/** A phase's load differs from the others' by about this share on a four-wire feeder. */
const LOAD_UNBALANCE = 0.3;

/** The phasors from before the fault, as the healthy phases suggest them. Undefined when there is none to go by. */
export function withAssumedPreFault(measured: PhasorsByChannel, type: FaultType): PhasorsByChannel | undefined {
  const healthy = PHASES.filter((phase) => !faultedPhases(type).includes(phase));
  const [volts, amps] = [VOLTAGE_CHANNELS, CURRENT_CHANNELS].map((names) =>
    names.flatMap((name) => measured[name] ?? []),
  );
  if (healthy.length === 0 || volts.length < 3 || amps.length < 3) return undefined;
  const { positive, negative } = sequenceComponents(volts.map(({ during }) => during));
  const stepRad = ((abs(positive) >= abs(negative) ? -2 : 2) * Math.PI) / 3;
  const balanced = (of: typeof volts, phase: number): Complex =>
    scale(
      healthy.map((other) => mul(of[other].during, polar(1, stepRad * (phase - other)))).reduce(add),
      1 / healthy.length,
    );
  const phasors: PhasorsByChannel = {};
  for (const phase of PHASES) {
    const before = healthy.includes(phase) ? amps[phase].during : balanced(amps, phase);
    phasors[VOLTAGE_CHANNELS[phase]] = { ...volts[phase], before: balanced(volts, phase) };
    phasors[CURRENT_CHANNELS[phase]] = {
      ...amps[phase],
      before,
      error: Math.hypot(amps[phase].error, LOAD_UNBALANCE * abs(before)),
    };
  }
  return phasors;
}

/** The fault current that a relay's summary gives, for when its samples give none. Only its size is known. */
export function summarisedCurrent({
  waveforms,
  topology,
  type,
}: FaultCase): { monitor: Monitor; amps: Quantity } | undefined {
  const phases = type ? faultedPhases(type) : [];
  for (const { monitorId, waveform, disturbance } of waveforms) {
    const monitor = topology.monitor(monitorId);
    const { currentsA = {} } = waveform.details?.summary ?? {};
    // The residual current is free of load.
    const sizes = phases.map(
      (phase) => (phases.length === 1 && currentsA.IN) || currentsA[CURRENT_CHANNELS[phase]] || 0,
    );
    if (!monitor || !type || disturbance.direction === 'reverse' || sizes.includes(0)) continue;
    const apartRad = phases.length === 2 && !involvesGround(type) ? Math.PI : (2 * Math.PI) / 3;
    const during = block.vector(
      PHASES.map((phase) =>
        phases.includes(phase) ? polar(sizes[phases.indexOf(phase)], -apartRad * phases.indexOf(phase)) : ZERO,
      ),
    );
    return { monitor, amps: { before: block.ZERO_VECTOR, during, change: during, error: 0 } };
  }
  return undefined;
}
