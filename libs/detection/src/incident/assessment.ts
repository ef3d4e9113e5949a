import { faultedPhases } from '#domain';
import { type Complex, ZERO, abs, add } from '#numerics';
import type { Change } from '../classify/change.js';
import { type Direction, directionOf } from '../classify/direction.js';
import { spreads } from '../classify/fault-sequence.js';
import { type WaveShape, type Classification, classify } from '../classify/classification.js';
import { type Snapshot, type Waves, combineQuantities, largest, listQuantities, mapQuantities } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import type { Baseline } from './baseline.js';
import { readDischarge } from './discharge.js';
import { halfWaveReactanceOhm } from './half-wave.js';
import { peakOf, smooth } from './smooth.js';

/** The first two cycles of a disturbance, classified. */
export interface Assessment {
  classification?: Classification;
  direction: Direction;
  change: Change;
  /** It was over within about a cycle. */
  brief: boolean;
}

/** The fewest in which a second cycle shows whether the first was a strike. */
export const ASSESSED_CYCLES = 2;
/** A cycle for the phasor and a quarter for the decay of its offset. */
export const WINDOW_CYCLES = 1.25;
/** The second cycle of a strike holds less than this fraction of the first. */
const BRIEF_FRACTION = 0.3;
/** Below this fraction of the first window, the second has caught the clearing. */
const STEADY_FRACTION = 0.85;
/** From the first window to the second. A small shift of the neutral that is found late must be building up. */
const HELD_SHIFT_GROWTH = { fromRest: 0.985, midway: 1.03 };
/** Averages away a capacitor's ringing, and little of a quarter-cycle strike. */
const RINGING_CYCLES = 1 / 8;

/** Where a window starts: at the inception, later, or before it because the data end within a cycle. */
export type WindowStart = 'fromRest' | 'midway' | 'partial';

/** @param superimposed What the disturbance adds to the baseline, from sample index `from` on. */
export function assess(
  superimposed: Waves,
  from: number,
  baseline: Baseline,
  settings: DetectorSettings,
  start: WindowStart,
): Assessment {
  const { estimator } = baseline;
  const { samplesPerCycle } = estimator;
  const { length } = listQuantities(superimposed)[0];
  const before = baseline.phasorsAt(from);
  const noiseA = baseline.noise('amps');
  const transients = {
    superimposed: start === 'midway' ? {} : superimposed,
    samplesPerCycle,
    noiseVolts: baseline.noise('volts'),
    noiseA,
    noiseResidualA: baseline.noise('residualAmps'),
  };
  const conclude = (step: Snapshot, shape: WaveShape): Assessment => {
    const change = { before, during: combineQuantities(before, step, add) };
    const direction = directionOf(change, settings, transients);
    const classification = classify(change, direction, settings, { ...shape, noiseA });
    return { classification, direction, change, brief: shape.strikeA !== undefined };
  };

  const firstCycle = mapQuantities(superimposed, (samples) => estimator.phasor(samples, 0));
  if (start === 'partial') return conclude(firstCycle, {});
  const lastCycle = mapQuantities(superimposed, (samples) => estimator.phasor(samples, length - estimator.length));
  const size = sizeAgainst(before, firstCycle);
  const withDischarge = (assessment: Assessment): Assessment =>
    start === 'fromRest' ? readDischarge(assessment, superimposed, baseline) : assessment;
  if (size(lastCycle) < BRIEF_FRACTION * size(firstCycle)) {
    const amps = (superimposed.amps ?? []).map((samples) => smooth(samples, RINGING_CYCLES * samplesPerCycle));
    return withDischarge(conclude(firstCycle, { strikeA: peakOf(amps) * Math.SQRT1_2 }));
  }

  const span = Math.min(length, Math.round(WINDOW_CYCLES * samplesPerCycle));
  const windowAt = (at: number): { step: Snapshot; second: number } => {
    const step = mapQuantities(superimposed, (samples) => estimator.estimate(samples, at, at + span));
    return { step, second: secondHarmonic(superimposed, baseline, [at, at + span], step.amps) };
  };
  const [early, late] = [Math.min(span - estimator.length, length - span), length - span].map(windowAt);
  const halfWaveOhm = halfWaveReactanceOhm(superimposed, before.volts, samplesPerCycle);
  const [shiftWas, shiftIs] = [early, late].map(({ step }) => abs(step.residualVolts ?? ZERO));
  const shiftHolds = shiftIs > HELD_SHIFT_GROWTH[start] * shiftWas;
  const shape = { secondHarmonic: Math.min(early.second, late.second), halfWaveOhm, shiftHolds };
  const growth = size(late.step) / size(early.step);
  const settled = conclude(growth < STEADY_FRACTION ? early.step : late.step, shape);
  const { classification } = settled;
  if (classification?.nature === 'inrush' && start === 'fromRest') {
    // A fault that spreads after a cycle distorts both windows, but its first cycle is within the lines' reach.
    const opening = conclude(firstCycle, shape);
    if (opening.classification?.nature === 'fault') return opening;
  }
  if (classification?.nature !== 'fault' || classification.operatingQuantity === 'residualVolts')
    return withDischarge(settled);
  if (growth > 1 / STEADY_FRACTION) {
    // A fault that began just after a switching event is classified later, from a window that it fills.
    const first = conclude(early.step, { ...shape, secondHarmonic: early.second });
    if (first.classification?.nature !== 'fault') return first;
  }
  if (classification.operatingQuantity !== 'amps' || start !== 'fromRest') return settled;
  // A fault that has already evolved gets its first type. A DC offset can make three phases look like two, so two are checked again.
  const hasSpread = ({ classification: began }: Assessment): boolean =>
    began?.nature === 'fault' && began.operatingQuantity !== 'volts' && spreads(began.type, classification.type);
  const opening = conclude(firstCycle, shape);
  if (!hasSpread(opening)) return settled;
  const onePhase = faultedPhases(opening.classification?.type ?? 'ABC').length === 1;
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

/** Returns a measure of steps: current or voltage, whichever the first step changed by the larger fraction. */
function sizeAgainst(before: Snapshot, first: Snapshot): (step: Snapshot) => number {
  const amps = (step: Snapshot): number => largest(step.amps ?? listQuantities({ residualAmps: step.residualAmps }));
  const volts = (step: Snapshot): number =>
    largest(step.volts ?? listQuantities({ residualVolts: step.residualVolts }));
  // A passive load's current changes by as large a fraction as its voltage.
  return !(volts(first) > 0) || amps(first) * volts(before) > 2 * volts(first) * amps(before) ? amps : volts;
}
