// When an earth fault burns, from the neutral's shift u. The network's capacitance and its coil obey
//   C du/dt + G u + (1/L) integral of u = -i_fault.
// So u jumps at each strike, repeats every cycle while the fault burns, and swings freely once it is out: a damped
// sinusoid near the power frequency with a coil, and a trapped charge without one.
import { peakOf, smooth } from '../incident/smooth.js';

/** The first half millisecond of a strike shows in the neutral. */
const JUMP_CYCLES = 1 / 40;
/** Of the peak phase voltage. A strike from 0.3 of it, with a charging time of 2 ms, gives 0.05. */
const LEAST_JUMP = 0.03;
/** Neither a dying oscillation of 100 Hz or more nor a steady harmonic grows by this factor within `LULL_CYCLES`. */
const OVER_LULL = 3;
const LULL_CYCLES = 0.06;
/** Of the peak phase voltage. A burning arc holds its phase below this. */
const LEAST_RECOVERY = 0.2;

/**
 * The samples at which a fault struck again. Both waves start at the inception.
 * @param phaseVolts The faulted phase's voltage, where it is known.
 */
export function findRestrikes(
  shift: Float32Array,
  phaseVolts: Float32Array | undefined,
  peakVolts: number,
  samplesPerCycle: number,
): number[] {
  const lag = Math.ceil(JUMP_CYCLES * samplesPerCycle);
  const lull = Math.ceil(LULL_CYCLES * samplesPerCycle);
  // This third difference is nil for a constant and for a wave at the power frequency.
  const weight = 1 + 2 * Math.cos((2 * Math.PI * lag) / samplesPerCycle);
  const smoothed = smooth(shift, lag);
  const at = (n: number): number => smoothed[Math.max(0, n)];
  const jumps = smoothed.map((now, n) => at(n - 3 * lag) + weight * (at(n - lag) - at(n - 2 * lag)) - now);
  const restrikes: number[] = [];
  for (let n = 4 * lag + lull; n < jumps.length - lag; n++) {
    if (Math.abs(jumps[n]) < LEAST_JUMP * peakVolts) continue;
    const before = peakOf([jumps.subarray(n - lag - lull, n - lag)]);
    // A strike moves the neutral against the voltage that its phase had regained.
    const hadRecovered = !phaseVolts || Math.sign(jumps[n]) * phaseVolts[n - lag] > LEAST_RECOVERY * peakVolts;
    if (Math.abs(jumps[n]) < OVER_LULL * before || !hadRecovered) continue;
    restrikes.push(n - lag);
    n += 3 * lag + lull;
  }
  return restrikes;
}

/** The charging transient has mostly died away by then. */
export const SETTLED_CYCLES = 0.4;
/** Takes out the fifth and seventh harmonics. */
const SMOOTHING_CYCLES = 1 / 6;
/** In half a cycle. A network whose losses are only 1 % of its charging current loses 1.6 %. */
const LEAST_FALL = 0.007;
/** What is left of the charging transient cannot mimic this fall in all. */
const LEAST_TOTAL_FALL = 0.025;
const LEAST_FALLING_STEPS = 3;
/** Of the largest shift. Through a high resistance the shift builds up, and may then beat down with the fault still on. */
const EARLY_SHIFT = 0.9;
/** Of the largest shift. A burning fault keeps half of it, even when its transient doubled it. */
const GONE = 0.2;

/**
 * The sample from which the neutral swings freely to the end: 0 if it does as soon as it has settled.
 * It is undefined while the fault burns, and `shift` starts at a strike.
 */
export function freeFrom(shift: Float32Array, samplesPerCycle: number): number | 'too short' | undefined {
  const smoothed = smooth(shift, SMOOTHING_CYCLES * samplesPerCycle);
  const [quarter, half] = [Math.round(samplesPerCycle / 4), Math.round(samplesPerCycle / 2)];
  // u(t)^2 - u(t - T/4) u(t + T/4) is the squared envelope of any damped sinusoid near the power frequency.
  const envelopes: { from: number; volts: number }[] = [];
  const end = Math.floor(shift.length - (SMOOTHING_CYCLES * samplesPerCycle) / 2) - half - 2 * quarter;
  for (let from = end; from >= SETTLED_CYCLES * samplesPerCycle - quarter; from -= half) {
    let squares = 0;
    for (let n = from; n < from + half; n++)
      squares += smoothed[n + quarter] ** 2 - smoothed[n] * smoothed[n + 2 * quarter];
    envelopes.push({ from, volts: Math.sqrt(Math.max(0, squares / half)) });
  }
  if (envelopes.length < 2) return 'too short';

  const largest = peakOf([smoothed]);
  if (peakOf([smoothed.subarray(0, 2 * half)]) < EARLY_SHIFT * largest) return undefined;
  const isGone = (step: number): boolean => envelopes[step].volts < GONE * largest;
  const falls = (step: number): boolean => envelopes[step].volts < (1 - LEAST_FALL) * envelopes[step + 1].volts;
  let steps = 0;
  while (steps + 1 < envelopes.length && (isGone(steps) || falls(steps))) steps++;
  const throughout = steps + 1 === envelopes.length;
  const hasFallen = envelopes[0].volts < (1 - LEAST_TOTAL_FALL) * envelopes[steps].volts;
  if (!isGone(0) && !(hasFallen && (throughout || steps >= LEAST_FALLING_STEPS))) return undefined;
  return throughout ? 0 : envelopes[steps].from + 2 * quarter;
}
