import { type FaultType, faultedPhases } from '#domain';
import { type Complex, ZERO, abs, div, sub } from '#numerics';
import { largest } from '../quantities.js';
import { type DetectorSettings, MIN_LIVE } from '../settings.js';
import { type Change, DEAD_FRACTION, differences, excessAmps, isThreePhase, total, voltageStep } from './change.js';
import { isBalanced, typeOfSteps } from './fault-type.js';

/** A change in current, as the branch that would draw it. */
export interface CurrentStep {
  /** RMS, on the phase that changed most. */
  amps: number;
  type: FaultType;
  balanced: boolean;
  /** The current of one of the phases concerned has grown. */
  rises: boolean;
  /** The voltage across those phases over the step; absent without a voltage to speak of. */
  impedanceOhm?: Complex;
  /** The load to judge the step against. */
  loadA: number;
  /** The admittance of the load before the step. */
  loadS: number;
  /** The least step that may be a fault. */
  pickupA: number;
}

/** The largest impedances that count as faults: about twice that of a 100 ohm fault at the end of a long feeder. */
const MAX_FAULT_OHM = { unbalanced: 400, balanced: 300 };
/** Customers switch large loads on three phases, and only small ones on fewer. */
const LOAD_STEP_FRACTION = { unbalanced: 0.1, balanced: 0.25 };
/** Transmission lines feed no unbalanced load. */
const MAX_UNBALANCED_LOAD_A = 100;
/** At low voltage a single appliance may be most of the load. So is the first current of a dead feeder. */
const WHOLE_LOAD_FRACTION = 2;
/** Phase voltages up to this are low voltage, whose upper limit is 1 kV between phases. */
const LOW_VOLTS = 600;
/** No source has less zero-sequence impedance than this fraction of its positive. */
const MIN_ZERO_OVER_POSITIVE = 0.08;
/** Where no load returns through the earth, this fraction of the load on one phase and in the residual is a fault. */
const MIN_EARTH_FRACTION = 0.05;
/** How far the residual's step may differ from the phase's in a fault to earth. Chosen on simulated events. */
const RESIDUAL_TOLERANCE = 0.3;
/** Of the phase voltage. A smaller one is within the VTs' error, and gives no angle. Chosen on simulated events. */
const MIN_LOOP_VOLTAGE = 0.03;

export function describeStep(change: Change, settings: DetectorSettings): CurrentStep | undefined {
  const { before, during } = change;
  if (!before.amps || !during.amps) return undefined;
  const [ampsBefore, ampsDuring] = [before.amps, during.amps];
  const excess = excessAmps(change);
  const amps = largest(excess);
  const type = typeOfSteps(excess, groundRatio(change));
  const balanced = isBalanced(excess);
  const phases = faultedPhases(type);
  const loop = (phasors: readonly Complex[]): Complex => sub(phasors[phases[0]], phasors[phases[1]] ?? ZERO);
  const volts = Math.max(largest(before.volts), largest(during.volts));
  const measured = during.volts && phases.every((phase) => abs(during.volts?.[phase] ?? ZERO) > 0);
  const loopVolts = measured && during.volts ? loop(during.volts) : ZERO;
  const loadA = Math.max(settings.ratedLoadA ?? 0, largest(ampsBefore));
  const energising = balanced && largest(ampsBefore) < DEAD_FRACTION * loadA;
  const usualA = pickupA(Math.max(volts, settings.nominalVolts ?? 0), loadA, balanced, energising);
  const toEarth = phases.length === 1 && Math.abs(residualRatio(change, 'amps') - 1) < RESIDUAL_TOLERANCE;
  const threeWireA = settings.threeWire && toEarth ? Math.max(MIN_LIVE.amps, MIN_EARTH_FRACTION * loadA) : Infinity;
  return {
    amps,
    type,
    balanced,
    rises: phases.some((phase) => abs(ampsDuring[phase]) > abs(ampsBefore[phase])),
    impedanceOhm: abs(loopVolts) > MIN_LOOP_VOLTAGE * volts ? div(loopVolts, loop(excess)) : undefined,
    loadA,
    loadS: volts > 0 ? largest(ampsBefore) / volts : 0,
    pickupA: settings.pickupA ?? Math.min(usualA, threeWireA),
  };
}

function pickupA(volts: number, loadA: number, balanced: boolean, energising: boolean): number {
  const kind = balanced ? 'balanced' : 'unbalanced';
  const wholeLoad = energising || (volts > 0 && volts < LOW_VOLTS);
  const byVoltageA = Math.min(volts / MAX_FAULT_OHM[kind], balanced ? Infinity : MAX_UNBALANCED_LOAD_A);
  return Math.max(MIN_LIVE.amps, byVoltageA, loadA * (wholeLoad ? WHOLE_LOAD_FRACTION : LOAD_STEP_FRACTION[kind]));
}

/** The residual's change over the largest phase's. */
export function residualRatio({ before, during }: Change, of: 'amps' | 'volts'): number {
  const residual = of === 'amps' ? 'residualAmps' : 'residualVolts';
  const steps = differences(before[of], during[of]);
  const step = during[residual] ? sub(during[residual], before[residual] ?? ZERO) : total(steps);
  return abs(step) / largest(steps) || 0;
}

/** Where the ground current comes from another infeed, or the neutral is not earthed, only the voltage shows it. */
function groundRatio(change: Change): number {
  const sagged = isThreePhase(change.before.volts) && voltageStep(change) > MIN_LOOP_VOLTAGE;
  const byAmps = residualRatio(change, 'amps');
  if (!sagged) return byAmps;
  const byVolts = residualRatio(change, 'volts');
  // CTs that saturate unequally make a residual current with no residual voltage to match.
  const unmatched = change.during.residualVolts && byVolts < MIN_ZERO_OVER_POSITIVE * byAmps;
  return unmatched ? byVolts : Math.max(byAmps, byVolts);
}
