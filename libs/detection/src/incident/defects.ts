import { type ChannelName, type Defect, type Waveform, compareNs, sampleTimeNs, secondsBetween } from '#domain';
import { peakOf, smooth } from './smooth.js';

type Span = [from: number, to: number];

/** For each channel. It bounds a capture's size. */
const MAX_PER_CAUSE = 64;

/** Gaps, clipping and CT saturation. Saturation is sought only in a fault's current, from `faultFrom` on. */
export function findDefects(waveform: Waveform, samplesPerCycle: number, faultFrom?: number): Defect[] {
  return Object.entries(waveform.channels).flatMap(([name, samples]) => {
    const defects = (cause: Defect['cause'], spans: Span[]): Defect[] =>
      bounded(spans).map(([from, to]) => ({
        cause,
        channel: name as ChannelName,
        startNs: sampleTimeNs(waveform, from),
        endNs: sampleTimeNs(waveform, to),
      }));
    const gaps = gapsOf(samples);
    const known = gaps.length > 0 ? samples.map((value) => (Number.isFinite(value) ? value : 0)) : samples;
    const saturates = faultFrom !== undefined && name.startsWith('I') && name !== 'IN';
    const collapses = saturates ? saturation(known, samplesPerCycle, faultFrom) : [];
    const besideGap = ([from, to]: Span): boolean => gaps.some((gap) => gap[0] <= to && gap[1] >= from);
    return [
      ...defects('gap', gaps),
      ...defects('clipping', clipping(known, samplesPerCycle)),
      ...defects(
        'saturation',
        collapses.filter((span) => !besideGap(span)),
      ),
    ];
  });
}

const DEFECT_WORDS: Record<Defect['cause'], string> = {
  gap: 'samples are missing',
  clipping: 'the recorder clipped',
  saturation: 'the CT saturated',
};

/** One warning for each cause. */
export function describeDefects(defects: readonly Defect[], monitorId: string, inceptionNs: bigint): string[] {
  return Object.entries(DEFECT_WORDS).flatMap(([cause, words]) => {
    const own = defects.filter((defect) => defect.cause === cause);
    if (own.length === 0) return [];
    const channels = [...new Set(own.map(({ channel }) => channel))].join(', ');
    const afterMs = Math.round(1e3 * secondsBetween(inceptionNs, own.map(({ startNs }) => startNs).sort(compareNs)[0]));
    return `${monitorId} ${channels}: ${words}, first ${Math.abs(afterMs)} ms ${afterMs < 0 ? 'before' : 'after'} the inception`;
  });
}

/** @param channels One entry for each wild sample that was replaced. */
export function describeRepairs(channels: readonly ChannelName[], monitorId: string): string[] {
  if (channels.length === 0) return [];
  const what = channels.length > 1 ? `${channels.length} wild samples were` : 'a wild sample was';
  return [`${monitorId} ${[...new Set(channels)].sort().join(', ')}: ${what} replaced by interpolation`];
}

/** The last span takes in those beyond the limit. */
function bounded(spans: Span[]): Span[] {
  if (spans.length <= MAX_PER_CAUSE) return spans;
  return [...spans.slice(0, MAX_PER_CAUSE - 1), [spans[MAX_PER_CAUSE - 1][0], spans[spans.length - 1][1]]];
}

function gapsOf(samples: Float32Array): Span[] {
  const spans: Span[] = [];
  for (let n = 0; n < samples.length; n++) {
    if (Number.isFinite(samples[n])) continue;
    const from = n;
    while (n < samples.length && !Number.isFinite(samples[n])) n++;
    spans.push([from, n]);
  }
  return spans;
}

/** The runs that are at a level or beyond it, seen from zero. */
function runsBeyond(samples: Float32Array, level: number): Span[] {
  const holds = (value: number): boolean => (level < 0 ? value <= level : value >= level);
  const spans: Span[] = [];
  for (let n = 0; n < samples.length; n++) {
    if (!holds(samples[n])) continue;
    const from = n;
    while (n < samples.length && holds(samples[n])) n++;
    spans.push([from, n]);
  }
  return spans;
}

/** Two equal samples may simply straddle a crest. */
const MIN_CLIPPED = 3;
/** A crest must fall by this many steps of the converter over a flat run before the run is suspect. */
const FLAT_STEPS = 6;

/** The extremes, and the least step from one sample to the next. */
function rangeOf(samples: Float32Array): { low: number; high: number; step: number } {
  let low = 0;
  let high = 0;
  let step = Infinity;
  for (let n = 1; n < samples.length; n++) {
    const value = samples[n];
    const difference = Math.abs(value - samples[n - 1]);
    if (value < low) low = value;
    if (value > high) high = value;
    if (difference > 0 && difference < step) step = difference;
  }
  return { low, high, step };
}

/** Runs at a channel's extreme that are flatter than the crest of a sine can be. */
function clipping(samples: Float32Array, samplesPerCycle: number): Span[] {
  const { low, high, step } = rangeOf(samples);
  const spans = [low, high].flatMap((rail) => {
    if (Math.abs(rail) < Math.max(-low, high) / 2) return [];
    const runs = runsBeyond(samples, rail);
    const isFlat = ([from, to]: Span): boolean => {
      const fall = Math.abs(rail) * (1 - Math.cos(Math.min(Math.PI, (Math.PI * (to - from - 1)) / samplesPerCycle)));
      // At a low rate the least difference between samples is far above the converter's step.
      return (
        to - from >= MIN_CLIPPED &&
        fall > FLAT_STEPS * Math.min(step, samplesPerCycle < 64 ? Math.abs(rail) / 500 : step)
      );
    };
    return runs.some(isFlat) ? runs : [];
  });
  return spans.sort((a, b) => a[0] - b[0]);
}

/** Load current does not saturate a protection CT. */
const OVER_LOAD = 3;
/** Fractions of a crest, between which its flanks are timed. */
const [HIGH, LOW] = [0.8, 0.3];
/** A sine falls between those fractions of its peak in 0.62 rad, and a half-wave of a quarter cycle in 0.3. */
const COLLAPSE_RAD = 0.33;
/** The fall takes less than this fraction of the time of the rise. Chosen on a simulated CT. */
const COLLAPSE_OVER_RISE = 0.65;
/** How long the current then stays near zero. Chosen on a simulated CT. */
const MIN_DWELL_RAD = 0.5;

/** A saturated core lets the current collapse, much faster than it rose, and gives none until the flux turns back. */
function saturation(raw: Float32Array, samplesPerCycle: number, from: number): Span[] {
  const samples = smooth(raw, samplesPerCycle / 64);
  const peak = peakOf([samples], from);
  if (peak < OVER_LOAD * peakOf([samples.subarray(0, from)])) return [];
  const radPerSample = (2 * Math.PI) / samplesPerCycle;
  const spans: Span[] = [];
  for (const sign of [1, -1]) {
    for (const [start, end] of runsBeyond(samples, (sign * LOW * peak) / 2)) {
      if (start < from || end >= samples.length || (end - start) * radPerSample < COLLAPSE_RAD) continue;
      let crest = start;
      for (let n = start; n < end; n++) if (sign * samples[n] > sign * samples[crest]) crest = n;
      if (sign * samples[crest] < LOW * peak) continue;
      const flank = (way: number): number => crossing(samples, crest, way, LOW) - crossing(samples, crest, way, HIGH);
      const [rise, fall] = [flank(-1), flank(1)];
      if (!(fall * radPerSample < COLLAPSE_RAD && fall < COLLAPSE_OVER_RISE * rise)) continue;
      let recovery = end;
      const limit = Math.min(samples.length, crest + samplesPerCycle);
      while (recovery < limit && Math.abs(samples[recovery]) <= (LOW * peak) / 2) recovery++;
      // Ringing also steepens a flank, but then the current swings on through zero.
      if ((recovery - end) * radPerSample > MIN_DWELL_RAD) spans.push([crest, recovery]);
    }
  }
  return spans.sort((a, b) => a[0] - b[0]);
}

/** How many samples from a crest the wave has come down to a fraction of it. */
function crossing(samples: Float32Array, crest: number, way: number, fraction: number): number {
  const level = (n: number): number => samples[crest + way * n] / samples[crest];
  let n = 1;
  while (level(n) > fraction) n++;
  return n - (fraction - level(n)) / (level(n - 1) - level(n));
}
