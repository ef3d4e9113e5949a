// An arc through soil or wood draws current like a resistor, but only once the voltage has passed its striking level.
// That leaves shoulders at the current's zeros (a third harmonic that sharpens the peaks). A rectifier does the same,
// but alike in both half cycles and from cycle to cycle, which an arc does not.
import { type FaultType, PHASES, faultTypeOf } from '#domain';
import { abs, arg, div, leastBy, mean, mul, scale, sub } from '#numerics';
import { type Change, excessAmps, isOwnStep } from '../classify/change.js';
import { isBalanced } from '../classify/fault-type.js';
import { type Waves, largest } from '../quantities.js';
import type { Baseline } from './baseline.js';

/** The thresholds below were chosen on simulated arcs of 8 to 50 % of the load, and not on field records. */
export const ARCING_CYCLES = 6;
/** An arc's current lies within this angle of its voltage. */
const MAX_ANGLE_RAD = 0.6;
/** The third harmonic, and the change from cycle to cycle, over the fundamental. */
const MIN_THIRD = 0.03;
const MIN_IRREGULARITY = 0.008;
/** The rest of the load flickers too, as the other phases show. */
const OVER_BACKGROUND = 2;
/** The other phases change by less than this fraction. */
const ONE_PHASE_FRACTION = 0.35;
/** The least current worth testing, as a multiple of the noise and as a fraction of the load. */
const OVER_NOISE = 6;
const MIN_LOAD_FRACTION = 0.01;

export interface Arcing {
  type?: FaultType;
  amps: number;
}

/** A step of one phase's own current, which is worth watching for some cycles. */
export function mayBeArcing(change: Change): boolean {
  const excess = excessAmps(change);
  return isOwnStep(change) && largest(excess) > MIN_LOAD_FRACTION * largest(change.before.amps) && !isBalanced(excess);
}

/** Looks at every whole cycle of `superimposed`, which starts at sample index `from`. */
export function findArcing(superimposed: Waves, from: number, baseline: Baseline): Arcing | undefined {
  const { estimator } = baseline;
  const { amps } = superimposed;
  const { volts } = baseline.phasorsAt(from);
  if (!amps) return undefined;
  const starts = Array.from({ length: Math.floor(amps[0].length / estimator.length) }, (_, n) => n * estimator.length);
  const phasors = amps.map((samples) => starts.map((start) => estimator.phasor(samples, start)));
  const levels = phasors.map((series) => mean(series.map(abs)));
  const phase = leastBy(PHASES, (candidate) => -levels[candidate]) ?? 0;
  const level = levels[phase];
  const noiseA = baseline.noise('amps');
  if (!(level > OVER_NOISE * noiseA) || levels.filter((other) => other > ONE_PHASE_FRACTION * level).length > 1)
    return undefined;

  const cycles = starts.map((start) => {
    const [first, second, third] = ([1, 2, 3] as const).map((order) => estimator.phasor(amps[phase], start, order));
    const unit = scale(first, 1 / abs(first));
    return {
      first,
      sharpening: div(third, mul(unit, mul(unit, unit))).re,
      asymmetry: Math.hypot(abs(second), estimator.mean(amps[phase], start)),
    };
  });
  const resistive = !volts || cycles.every(({ first }) => Math.abs(arg(div(first, volts[phase]))) < MAX_ANGLE_RAD);
  const shouldered = mean(cycles.map(({ sharpening }) => sharpening)) > MIN_THIRD * level;
  const flickers = phasors.map((series) => mean(series.slice(1).map((phasor, n) => abs(sub(phasor, series[n])))));
  const backgroundA = Math.min(...flickers.toSpliced(phase, 1));
  const irregularity = Math.max(
    flickers[phase] - OVER_BACKGROUND * backgroundA,
    mean(cycles.map(({ asymmetry }) => asymmetry)),
  );
  // Noise alone gives a cycle's phasors and mean about 3 of these.
  const chanceA = (5 * noiseA) / Math.sqrt(estimator.length);
  const irregular = irregularity > Math.max(MIN_IRREGULARITY * level, chanceA);
  return resistive && shouldered && irregular ? { type: faultTypeOf([phase], true), amps: level } : undefined;
}
