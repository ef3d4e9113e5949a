import { type Complex, abs, add } from '#numerics';
import { type Change, voltageStep } from '../classify/change.js';
import {
  type Direction,
  LEAST_VOLTAGE_STEP,
  directionOfEnergy,
  directionOfPhasors,
  directionOfResiduals,
} from '../classify/direction.js';
import { earthFault } from '../classify/earth-fault.js';
import { type Shape, type Verdict, judge } from '../classify/verdict.js';
import { type Snapshot, type Waves, largest, listQuantities, mapQuantities } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import type { Baseline } from './baseline.js';
import { peakOf, smooth } from './smooth.js';

/** The first two cycles of a disturbance, judged. */
export interface Assessment {
  verdict?: Verdict;
  direction: Direction;
  change: Change;
  /** It was over within about a cycle. */
  brief: boolean;
}

export const ASSESSED_CYCLES = 2;
/** A cycle for the phasor and a quarter for the decay of its offset. */
export const WINDOW_CYCLES = 1.25;
/** The second cycle of a strike holds less than this share of the first. */
const BRIEF_SHARE = 0.3;
/** Below this share of the first window, the second has caught the clearing. */
const STEADY_SHARE = 0.85;
/** Averages away a capacitor's ringing, and little of a quarter-cycle strike. */
const RINGING_CYCLES = 1 / 8;

/**
 * @param added What the disturbance adds to the baseline, from sample index `from` on.
 * @param fromRest Whether `from` is the inception, as the flow of energy needs.
 */
export function assess(
  added: Waves,
  from: number,
  baseline: Baseline,
  settings: DetectorSettings,
  fromRest: boolean,
): Assessment {
  const { estimator } = baseline;
  const { samplesPerCycle } = estimator;
  const length = listQuantities(added)[0].length;
  const span = Math.min(length, Math.round(WINDOW_CYCLES * samplesPerCycle));
  const firstCycle = mapQuantities(added, (samples) => estimator.phasor(samples, 0));
  const lastCycle = mapQuantities(added, (samples) => estimator.phasor(samples, length - estimator.length));
  const before = baseline.phasorsAt(from);
  const size = sizeAgainst(before, firstCycle);
  const brief = size(lastCycle) < BRIEF_SHARE * size(firstCycle);

  const shape: Shape = {};
  let step = firstCycle;
  if (brief) {
    const amps = (added.amps ?? []).map((samples) => smooth(samples, RINGING_CYCLES * samplesPerCycle));
    shape.strikeA = peakOf(amps) * Math.SQRT1_2;
  } else {
    const [early, late] = [Math.min(span - estimator.length, length - span), length - span].map((start) => ({
      start,
      phasors: mapQuantities(added, (samples) => estimator.estimate(samples, start, start + span)),
    }));
    const chosen = size(late.phasors) < STEADY_SHARE * size(early.phasors) ? early : late;
    step = chosen.phasors;
    shape.secondHarmonic = Math.min(
      ...[early, late].map(({ start, phasors }) =>
        secondHarmonic(added, baseline, [start, start + span], phasors.amps),
      ),
    );
  }
  const change = { before, during: sumOf(before, step) };
  const direction = directionOf(change, fromRest ? added : {}, samplesPerCycle, settings);
  return { verdict: judge(change, direction, settings, shape), direction, change, brief };
}

/** The second harmonic of the currents in a window over the steps in their fundamental, all phases together. */
export function secondHarmonic(
  { amps = [] }: Waves,
  { estimator }: Baseline,
  [from, to]: readonly [number, number],
  steps: readonly Complex[] = [],
): number {
  const second = Math.hypot(...amps.map((samples) => abs(estimator.estimate(samples, from, to, 2))));
  return second / Math.hypot(...steps.map(abs)) || 0;
}

/** Measures a step in whichever quantity the first one moved most, for its size. */
function sizeAgainst(before: Snapshot, first: Snapshot): (step: Snapshot) => number {
  const amps = (step: Snapshot): number => largest(step.amps ?? listQuantities({ residualAmps: step.residualAmps }));
  const volts = (step: Snapshot): number =>
    largest(step.volts ?? listQuantities({ residualVolts: step.residualVolts }));
  // A passive load's current changes by as large a share as its voltage.
  return !(volts(first) > 0) || amps(first) * volts(before) > 2 * volts(first) * amps(before) ? amps : volts;
}

function sumOf(before: Snapshot, step: Snapshot): Snapshot {
  const steps = listQuantities(step);
  let next = 0;
  return mapQuantities(before, (phasor): Complex => add(phasor, steps[next++]));
}

function directionOf(change: Change, added: Waves, samplesPerCycle: number, settings: DetectorSettings): Direction {
  const { volts, amps, residualVolts, residualAmps } = added;
  const byEnergy = (v: Float32Array[], i: Float32Array[]): Direction =>
    directionOfEnergy(v, i, samplesPerCycle, [0, v[0].length]);
  if (earthFault(change, settings) || !change.during.volts || !change.during.amps) {
    const direction = residualVolts && residualAmps ? byEnergy([residualVolts], [residualAmps]) : 'unknown';
    return direction === 'unknown' ? directionOfResiduals(change) : direction;
  }
  const direction = volts && amps && voltageStep(change) > LEAST_VOLTAGE_STEP ? byEnergy(volts, amps) : 'unknown';
  return direction === 'unknown' ? directionOfPhasors(change) : direction;
}
