import { faultedPhases } from '#domain';
import { type Complex, abs, add } from '#numerics';
import type { Change } from '../classify/change.js';
import { type Direction, directionOf } from '../classify/direction.js';
import { spreads } from '../classify/stages.js';
import { type Shape, type Verdict, judge } from '../classify/verdict.js';
import { type Snapshot, type Waves, combineQuantities, largest, listQuantities, mapQuantities } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import type { Baseline } from './baseline.js';
import { readDischarge } from './discharge.js';
import { lobeReactanceOhm } from './lobe.js';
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

/** Where a window starts: at the inception, later, or before it because the data end within a cycle. */
export type WindowStart = 'fromRest' | 'midway' | 'partial';

/** @param added What the disturbance adds to the baseline, from sample index `from` on. */
export function assess(
  added: Waves,
  from: number,
  baseline: Baseline,
  settings: DetectorSettings,
  start: WindowStart,
): Assessment {
  const { estimator } = baseline;
  const { samplesPerCycle } = estimator;
  const { length } = listQuantities(added)[0];
  const before = baseline.phasorsAt(from);
  const noiseA = baseline.noise('amps');
  const clues = {
    added: start === 'midway' ? {} : added,
    samplesPerCycle,
    noiseVolts: baseline.noise('volts'),
    noiseA,
    noiseResidualA: baseline.noise('residualAmps'),
  };
  const conclude = (step: Snapshot, shape: Shape): Assessment => {
    const change = { before, during: combineQuantities(before, step, add) };
    const direction = directionOf(change, settings, clues);
    const verdict = judge(change, direction, settings, { ...shape, noiseA });
    return { verdict, direction, change, brief: shape.strikeA !== undefined };
  };

  const firstCycle = mapQuantities(added, (samples) => estimator.phasor(samples, 0));
  if (start === 'partial') return conclude(firstCycle, {});
  const lastCycle = mapQuantities(added, (samples) => estimator.phasor(samples, length - estimator.length));
  const size = sizeAgainst(before, firstCycle);
  const withDischarge = (assessment: Assessment): Assessment =>
    start === 'fromRest' ? readDischarge(assessment, added, baseline) : assessment;
  if (size(lastCycle) < BRIEF_SHARE * size(firstCycle)) {
    const amps = (added.amps ?? []).map((samples) => smooth(samples, RINGING_CYCLES * samplesPerCycle));
    return withDischarge(conclude(firstCycle, { strikeA: peakOf(amps) * Math.SQRT1_2 }));
  }

  const span = Math.min(length, Math.round(WINDOW_CYCLES * samplesPerCycle));
  const windowAt = (at: number): { step: Snapshot; second: number } => {
    const step = mapQuantities(added, (samples) => estimator.estimate(samples, at, at + span));
    return { step, second: secondHarmonic(added, baseline, [at, at + span], step.amps) };
  };
  const [early, late] = [Math.min(span - estimator.length, length - span), length - span].map(windowAt);
  const lobeOhm = lobeReactanceOhm(added, before.volts, samplesPerCycle);
  const shape = { secondHarmonic: Math.min(early.second, late.second), lobeOhm };
  const growth = size(late.step) / size(early.step);
  const settled = conclude(growth < STEADY_SHARE ? early.step : late.step, shape);
  const { verdict } = settled;
  if (verdict?.nature === 'inrush' && start === 'fromRest') {
    // A fault that spreads after a cycle distorts both windows, but its first cycle is within the lines' reach.
    const opening = conclude(firstCycle, shape);
    if (opening.verdict?.nature === 'fault') return opening;
  }
  if (verdict?.nature !== 'fault' || verdict.symptom === 'residualVolts') return withDischarge(settled);
  if (growth > 1 / STEADY_SHARE) {
    // A fault that follows something harmless so closely is left for a later window, which holds all of it.
    const first = conclude(early.step, { ...shape, secondHarmonic: early.second });
    if (first.verdict?.nature !== 'fault') return first;
  }
  if (verdict.symptom !== 'amps' || start !== 'fromRest') return settled;
  // A fault that has spread already is named as it began. An offset cannot mimic one phase, but may hide a third.
  const hasSpread = ({ verdict: began }: Assessment): boolean =>
    began?.nature === 'fault' && began.symptom !== 'volts' && spreads(began.type, verdict.type);
  const opening = conclude(firstCycle, shape);
  if (!hasSpread(opening)) return settled;
  const onePhase = faultedPhases(opening.verdict?.type ?? 'ABC').length === 1;
  return onePhase || hasSpread(conclude(windowAt(0).step, shape)) ? opening : settled;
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
