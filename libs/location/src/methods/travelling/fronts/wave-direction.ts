// The aerial modes span a plane. A wave from one phase to ground stays on that phase's axis in it however the sensors
// ring, so the principal axis of the first hundred microseconds tells more than the first swing does.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { dot, mean } from '#numerics';
import type { Trace } from '#signal';
import type { Arrival } from './arrival.js';
import type { Quantity } from './burst-modes.js';

export interface WaveDirection {
  /** The principal axis as phase values that add up to zero, of length 1 and either sign. */
  axis: number[];
  /** The energy across the axis over that along it. */
  crossRatio: number;
  /** The ground mode's regression on the wave along the axis. */
  groundGain: number;
}

/** Several periods of a sensor's ringing, and shorter than most lines' round trip. */
const WINDOW_S = 100e-6;
const LEVEL_SAMPLES = 128;
/** A recorder's limit shows as a flat top: this many samples in a row at the channel's extreme. */
const FLAT_TOP_SAMPLES = 4;
/** A clipped channel's samples this near its extreme are left out, in every phase. */
const CLIPPED_FRACTION = 0.97;

/** Undefined without three phases to ground, or when the window is mostly clipped. */
export function waveDirection(
  { channels, ground }: Quantity,
  { aerial, waveform }: Arrival,
): WaveDirection | undefined {
  if (!ground) return undefined;
  const from = Math.floor(aerial.index);
  const quietTo = Math.max(1, from - Math.ceil(aerial.riseSamples));
  const windows = channels.map((trace) => trace.subarray(from, from + Math.ceil(WINDOW_S * waveform.rateHz)));
  const limits = windows.map(clippingLevel);
  const kept = [...windows[0].keys()].filter((n) =>
    windows.every((window, phase) => Math.abs(window[n]) < limits[phase]),
  );
  if (kept.length < windows[0].length / 2) return undefined;
  const [a, b, c] = windows.map((window, phase) => {
    const level = mean(channels[phase].subarray(Math.max(0, quietTo - LEVEL_SAMPLES), quietTo));
    return kept.map((n) => window[n] - level);
  });
  // Clarke's components, scaled to keep energy.
  const alpha = a.map((value, n) => (2 * value - b[n] - c[n]) / Math.sqrt(6));
  const beta = b.map((value, n) => (value - c[n]) / Math.SQRT2);
  const zero = a.map((value, n) => (value + b[n] + c[n]) / Math.sqrt(3));
  const angle = Math.atan2(2 * dot(alpha, beta), dot(alpha, alpha) - dot(beta, beta)) / 2;
  const along = alpha.map((value, n) => value * Math.cos(angle) + beta[n] * Math.sin(angle));
  return {
    axis: [0, 1, 2].map((phase) => Math.sqrt(2 / 3) * Math.cos(angle - (2 * Math.PI * phase) / 3)),
    crossRatio: (dot(alpha, alpha) + dot(beta, beta)) / dot(along, along) - 1,
    groundGain: dot(zero, along) / dot(along, along),
  };
}

function clippingLevel(window: Trace): number {
  let [extreme, run, longest] = [0, 0, 0];
  for (const value of window) extreme = Math.max(extreme, Math.abs(value));
  window.forEach((value, n) => {
    run = Math.abs(value) > CLIPPED_FRACTION * extreme && value === window[n - 1] ? run + 1 : 1;
    longest = Math.max(longest, run);
  });
  return longest >= FLAT_TOP_SAMPLES ? CLIPPED_FRACTION * extreme : Infinity;
}
