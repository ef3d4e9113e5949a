// A sine of w radians a sample makes the second difference vanish:   d(n) = x(n-1) - 2 cos(w) x(n) + x(n+1) = 0.
// What is left of d measures harmonics, ringing and noise: the wave's roughness. A sample that is wrong by s adds
// s, -2 cos(w) s and s to three successive differences and nothing to the others, which no current or voltage does.
import type { ChannelName, Waveform } from '#domain';
import { peakOf } from '../incident/smooth.js';
import { MIN_LIVE } from '../settings.js';

/** How many samples on either side of a joint give its roughness. */
export const JOINT_SAMPLES = 8;
/** Chosen with a wide margin over noise, which is as rough at a joint as beside it. */
const JOINT_OVER_ROUGHNESS = 4;
/** Of the peak. Two three-phase sets agree so well only if their angles are within about a degree. */
const JOINT_FLOOR = 0.02;

/** A sample can be tested once this many have come after it. */
export const LOOK_AHEAD_SAMPLES = 3;
const LOOK_BACK_SAMPLES = 6;
/** Chosen so that no sample of the simulated faults and strikes, with their ringing, is taken for a wild one. */
const WILD_OVER_ROUGHNESS = 8;
/** Of the last cycle's peak. A smaller error moves a phasor by under 3 % even at 16 samples a cycle. */
const WILD_FLOOR = 0.25;

export interface WildSample {
  index: number;
  /** What its neighbours suggest. */
  value: number;
}

/** A level that the offset and rounding of a dead channel stay below. */
export function floorOf(name: ChannelName): number {
  return 4 * (name.startsWith('V') ? MIN_LIVE.volts : MIN_LIVE.amps);
}

/** Whether one stretch of a channel runs on into another. Undefined when a gap is in the way. */
export function isSmoothJoint(before: Float32Array, after: Float32Array, samplesPerCycle: number): boolean | undefined {
  const tail = before.subarray(-JOINT_SAMPLES);
  const joined = Float32Array.of(...tail, ...after);
  const sizes = differencesOf((n) => joined[n], 1, joined.length - 1, samplesPerCycle).map(Math.abs);
  const atJoint = Math.max(...sizes.splice(Math.max(0, tail.length - 2), 2));
  const roughness = Math.max(...sizes);
  if (!Number.isFinite(atJoint + roughness)) return undefined;
  return atJoint <= JOINT_OVER_ROUGHNESS * roughness + JOINT_FLOOR * peakOf([before, after]);
}

/**
 * The one sample among `from` up to `to` that its neighbours contradict, as after a flipped bit.
 * @param floor No smaller error counts.
 */
export function findWildSample(
  samples: Float32Array,
  [from, to]: readonly [number, number],
  samplesPerCycle: number,
  floor: number,
): WildSample | undefined {
  const index = sharpestPeak(samples, from, to, floor / 2);
  if (index === undefined) return undefined;
  const cycle = Math.round(samplesPerCycle);
  const plain = estimate((n) => samples[n], index, samplesPerCycle);
  // At a low rate harmonics make a wave rough, and they cancel against the cycle before.
  const change = estimate((n) => samples[n] - samples[n - cycle], index, samplesPerCycle);
  const { error, roughness, value } =
    change.roughness < plain.roughness ? { ...change, value: change.value + samples[index - cycle] } : plain;
  if (!(error > floor && error > WILD_OVER_ROUGHNESS * roughness)) return undefined;
  const peak = peakOf([samples.subarray(Math.max(0, index - cycle), index)]);
  return error > WILD_FLOOR * peak ? { index, value } : undefined;
}

/** Replaces up to one wild sample in each cycle of each channel. Returns the channel of each. */
export function repairWildSamples(
  { channels }: Waveform,
  from: number,
  to: number,
  samplesPerCycle: number,
): ChannelName[] {
  const cycle = Math.ceil(samplesPerCycle);
  return (Object.entries(channels) as [ChannelName, Float32Array][]).flatMap(([name, samples]) => {
    const repaired: ChannelName[] = [];
    for (let at = from; at < to; at += cycle) {
      const wild = findWildSample(samples, [at, Math.min(to, at + cycle)], samplesPerCycle, floorOf(name));
      if (!wild) continue;
      samples[wild.index] = wild.value;
      repaired.push(name);
    }
    return repaired;
  });
}

/** The sample that lies furthest outside the range of its two neighbours, if by over `least`. At an end, the next two serve. */
export function sharpestPeak(samples: Float32Array, from: number, to: number, least: number): number | undefined {
  let sharpest: number | undefined;
  let most = least;
  for (let n = from; n < to; n++) {
    const before = samples[n > 0 ? n - 1 : n + 2];
    const after = samples[n + 1 < samples.length ? n + 1 : n - 2];
    const outside = Math.max(samples[n] - Math.max(before, after), Math.min(before, after) - samples[n]);
    if (outside > most) [sharpest, most] = [n, outside];
  }
  return sharpest;
}

/** The value at `index` that makes the differences least, and the roughness that is left with it. */
function estimate(
  at: (n: number) => number,
  index: number,
  samplesPerCycle: number,
): { value: number; error: number; roughness: number } {
  const withValue = (value: number, from: number, to: number): number[] =>
    differencesOf((n) => (n === index ? value : at(n)), from, to, samplesPerCycle);
  const weights = [1, -2 * Math.cos((2 * Math.PI) / samplesPerCycle), 1];
  let [products, squares] = [0, 0];
  withValue(0, index - 1, index + 2).forEach((difference, n) => {
    if (!Number.isFinite(difference)) return;
    products += weights[n] * difference;
    squares += weights[n] ** 2;
  });
  const value = -products / squares;
  const sizes = withValue(value, index - LOOK_BACK_SAMPLES, index + LOOK_AHEAD_SAMPLES).filter(Number.isFinite);
  const roughness = sizes.length >= 2 ? Math.max(...sizes.map(Math.abs)) : Infinity;
  return { value, error: Math.abs(at(index) - value), roughness };
}

function differencesOf(at: (n: number) => number, from: number, to: number, samplesPerCycle: number): number[] {
  const twiceCosine = 2 * Math.cos((2 * Math.PI) / samplesPerCycle);
  const differences: number[] = [];
  for (let n = from; n < to; n++) differences.push(at(n - 1) - twiceCosine * at(n) + at(n + 1));
  return differences;
}
