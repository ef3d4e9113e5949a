import { PHASES } from '#domain';
import {
  type ForwardZone,
  lumpSecondaries,
  type Network,
  type Shunt,
  Sweep,
  topologyOf,
  withOperatingState,
} from '#network';
import {
  abs,
  block,
  clamp,
  type Complex,
  complex,
  conj,
  div,
  leastBy,
  mul,
  ONE,
  polar,
  arg,
  sqrt,
  sub,
  sum,
} from '#numerics';
import { stateEstimateOf } from '../../../analysis/operating-state.js';
import type { FaultCase } from '../../method.js';
import { memoised } from '../../../memoise.js';
import type { FullReading } from './readings.js';

const MOST_STEPS = 6;
const SETTLED = 1e-3;
const SCALE_RANGE = [1e-3, 1e5] as const;
/** A switched capacitor moves the power factor this far. Beyond it, the current is not that of the loads. */
const MOST_TURN_RAD = 1.2;
/** The size of the stand-in load before it is scaled: too small to matter to the methods that do not scale it. */
const STAND_IN_VA = 3e3;

/** The primary network. One that has no load and one source gets a load at its far end, to take the pre-fault current. */
const primaryNetwork = memoised((whole: Network): Network => {
  const network = lumpSecondaries(whole);
  if (network.sources.length > 1 || network.shunts.some(({ kind }) => kind === 'load')) return network;
  const { distanceM } = topologyOf(network).fromSource;
  const fed = network.lines.filter(({ closed, bus1 }) => closed && distanceM.has(bus1));
  const mostPhases = fed.reduce((most, { phases }) => Math.max(most, phases.length), 0);
  const ends = fed
    .filter(({ phases }) => phases.length === mostPhases)
    .flatMap(({ bus1, bus2, phases }) => [bus1, bus2].map((bus) => ({ bus, phases })));
  const end = leastBy(ends, ({ bus }) => -(distanceM.get(bus) ?? 0));
  const volts = network.buses.find(({ name }) => name === end?.bus)?.nominalVolts;
  if (!end || !volts) return network;
  const siemens = STAND_IN_VA / volts ** 2;
  const legs = end.phases.map((from) => ({
    from,
    to: 'ground' as const,
    conductanceS: siemens,
    susceptanceS: -siemens / 3,
  }));
  const load: Shunt = { name: 'far end', kind: 'load', bus: end.bus, legs, seriesShare: 1 };
  return { ...network, shunts: [...network.shunts, load] };
});

/** The primary network in its likeliest state. Its loads are left to `fitLoading`. */
export const searchedNetwork = memoised((faultCase: FaultCase): Network => {
  const { states, reported } = stateEstimateOf(faultCase);
  return withOperatingState(primaryNetwork(faultCase.network), {
    ...states[0],
    loads: undefined,
    coilsOhm: reported.coilsOhm,
  });
});

export const PRE_FAULT = { preFault: true };

/** Loads between phases cannot be scaled phase by phase. */
const loadsAreEarthed = memoised(({ shunts }: Network): boolean => {
  const legs = shunts.filter(({ kind }) => kind === 'load').flatMap((shunt) => shunt.legs);
  return sum(legs.map(({ to, conductanceS }) => (to === 'ground' ? conductanceS : -conductanceS))) > 0;
});

export interface Loading {
  /** Before the fault. */
  sweep: Sweep;
  gain: block.Matrix;
  /** The size of the loads, as a gain for sweeps at other frequencies. */
  meanGain: block.Matrix;
}

/**
 * Scales and turns the loads until the model draws the current that was measured before the fault.
 * With a source ahead, that current says little of the loads, and they stay as they are.
 */
export function fitLoading(zone: ForwardZone, { volts, amps }: Pick<FullReading, 'volts' | 'amps'>): Loading {
  let gain = block.IDENTITY;
  let sweep = new Sweep(zone, gain, PRE_FAULT);
  if (zone.hasSource) return { sweep, gain, meanGain: gain };
  const unloaded = new Sweep(zone, block.ZERO_MATRIX, PRE_FAULT);
  const wanted = unloaded.excitation(volts.before, amps.before).excessAmps;
  const conjugateVolts = block.vector(block.elements(volts.before).map(conj));
  let scales = [ONE, ONE, ONE];
  for (let step = 0; step < MOST_STEPS; step++) {
    const drawn = block.apply(block.sub(sweep.admittance, unloaded.admittance), volts.before);
    const overall = div(block.dot(wanted, conjugateVolts), block.dot(drawn, conjugateVolts));
    const next = PHASES.map((phase) => {
      const own = div(block.element(wanted, phase), block.element(drawn, phase));
      const hasOwnLoad = loadsAreEarthed(zone.network) && abs(block.element(drawn, phase)) > 0.1 * block.norm(drawn);
      return bounded(mul(scales[phase], hasOwnLoad ? own : overall));
    });
    if (next.every((scale, phase) => abs(sub(scale, scales[phase])) < SETTLED * abs(scale))) break;
    scales = next;
    gain = block.diagonal(block.vector(scales.map(sqrt)));
    sweep = new Sweep(zone, gain, PRE_FAULT);
  }
  return { sweep, gain, meanGain: block.scale(block.IDENTITY, Math.sqrt(sum(scales.map(abs)) / 3)) };
}

function bounded(scale: Complex): Complex {
  if (!Number.isFinite(abs(scale))) return ONE;
  if (scale.re <= 0) return complex(SCALE_RANGE[0]);
  return polar(clamp(abs(scale), ...SCALE_RANGE), clamp(arg(scale), -MOST_TURN_RAD, MOST_TURN_RAD));
}
