import {
  type ChannelName,
  type Disturbance,
  NotObservableError,
  sampleCount,
  sampleIndexAt,
  secondsBetween,
  type WaveformCapture,
} from '#domain';
import { leastBy, mul, polar } from '#numerics';
import { fitPhasor, PhasorEstimator } from '#signal';
import type { PhasorsByChannel, Window } from './channel-phasors.js';
import { withAssumedPreFault } from './late-record.js';

// In cycles.
export const SHORTEST_WINDOW = 1.1;
const AMPLE_WINDOW = 1.5;
const LONGEST_WINDOW = 4;
const SETTLING = 1;
/** Kept clear around an inception or an opening, whose instants are not exact. */
const MARGIN = 0.1;
const BEFORE = 2;
const FEWEST_SAMPLES_A_CYCLE = 8;
/** A relay's filter has settled a cycle after a change. Two samples a quarter of a cycle apart then give a phasor. */
const FILTERED = { settling: 1.1, shortest: 0.3, before: 0.25 };
/** Of the relay's own samples: the inception is known to one, and what is interpolated reaches two further back. */
const FILTERED_LAG_SAMPLES = 3;

/** The spans in which the fault has its first type. */
export function faultWindows(
  { segments, inceptionNs, type }: Disturbance,
  recordedS: number,
  marginS: number,
): Window[] {
  const afterS = (timeNs: bigint): number => secondsBetween(inceptionNs, timeNs);
  const windows = segments
    .filter((segment) => segment.state === 'fault' && segment.type === type)
    .map(({ startNs, endNs }): Window => [
      afterS(startNs) + marginS,
      Math.min(recordedS, endNs === undefined ? Infinity : afterS(endNs) - marginS),
    ]);
  return windows.length > 0 ? windows : [[marginS, recordedS]];
}

/** The first ample span of fault in which none of these channels has a defect, or else the longest. */
export function validWindow({ waveform, disturbance }: WaveformCapture, channels: readonly ChannelName[]): Window {
  const { inceptionNs, frequencyHz } = disturbance;
  const inception = sampleIndexAt(waveform, inceptionNs);
  const cyclesOf = ([fromS, toS]: Window): number => (toS - fromS) * frequencyHz;
  const whole = faultWindows(disturbance, (sampleCount(waveform) - inception) / waveform.rateHz, MARGIN / frequencyHz);
  const defects = disturbance.defects.filter(({ channel }) => channels.includes(channel));
  const sound = defects.reduce((windows, { startNs, endNs }) => {
    const [startS, endS] = [startNs, endNs].map((timeNs) => secondsBetween(inceptionNs, timeNs));
    const parts = windows.flatMap(([fromS, toS]): Window[] => [
      [fromS, Math.min(toS, startS)],
      [Math.max(fromS, endS), toS],
    ]);
    return parts.filter((window) => cyclesOf(window) > 0);
  }, whole);
  const best = leastBy(sound, (window) => -Math.min(cyclesOf(window), AMPLE_WINDOW));
  const shortest = waveform.details?.filtered ? FILTERED.settling + FILTERED.shortest - MARGIN : SHORTEST_WINDOW;
  if (best && cyclesOf(best) >= shortest) return best;
  if (whole.every((window) => cyclesOf(window) < shortest))
    throw new NotObservableError('needs more than a cycle of steady fault');
  throw new NotObservableError(
    `${defects[0].cause} on ${defects[0].channel} leaves less than a cycle of sound samples`,
  );
}

/** Phasors from the settled part of a window. All ends of a line are given one frequency, so that its error cancels. */
export function waveformPhasors(
  { waveform, disturbance }: WaveformCapture,
  channels: readonly ChannelName[],
  [fromS, toS]: Window,
  frequencyHz: number,
): PhasorsByChannel {
  const cycle = waveform.rateHz / frequencyHz;
  if (!(cycle >= FEWEST_SAMPLES_A_CYCLE))
    throw new NotObservableError(`needs ${FEWEST_SAMPLES_A_CYCLE} samples a cycle`);
  const estimator = new PhasorEstimator(cycle);
  const inception = sampleIndexAt(waveform, disturbance.inceptionNs);
  const end = Math.min(sampleCount(waveform), Math.floor(inception + toS * waveform.rateHz));
  const start = Math.max(0, Math.floor(inception + fromS * waveform.rateHz));
  const filtered = waveform.details?.filtered ?? false;
  const settled = start + (FILTERED.settling - MARGIN) * cycle;
  const lag = (FILTERED_LAG_SAMPLES * waveform.rateHz) / (waveform.details?.recordedRateHz ?? waveform.rateHz);
  const from = filtered
    ? Math.floor(Math.max(settled, Math.min(settled + lag, end - cycle / 2)))
    : Math.max(start, Math.floor(Math.min(start + SETTLING * cycle, end - AMPLE_WINDOW * cycle)));
  const to = Math.min(end, Math.floor(from + LONGEST_WINDOW * cycle));
  const beforeTo = Math.floor(inception - Math.max(2, (filtered ? FILTERED.before : MARGIN) * cycle));
  const beforeFrom = Math.max(0, Math.floor(beforeTo - BEFORE * cycle));
  const shortest = filtered ? FILTERED.shortest * cycle : estimator.length;
  const isLate = beforeTo - beforeFrom < shortest;
  if (to - from < shortest) throw new NotObservableError('needs more than a cycle of steady fault');

  const preFault: [number, number] = isLate ? [from, to] : [beforeFrom, beforeTo];
  const toInception = polar(1, (2 * Math.PI * inception) / cycle);
  const phasors: PhasorsByChannel = {};
  for (const name of channels) {
    const samples = waveform.channels[name] ?? [];
    const [before, during] = [preFault, [from, to]].map(([first, last]) =>
      mul(
        filtered ? fitPhasor(samples, cycle, first, last).phasor : estimator.estimate(samples, first, last),
        toInception,
      ),
    );
    if (!Number.isFinite(before.re + during.re))
      throw new NotObservableError(`${name} has missing samples around the fault`);
    // What is left after a filter is the fault's own drift, which more samples do not average away.
    const error = filtered
      ? fitPhasor(samples, cycle, from, to).residual / 2
      : phasorError(samples, cycle, preFault, [from, to]);
    phasors[name] = { before, during, error };
  }
  if (!isLate) return phasors;
  const assumed = disturbance.type && !disturbance.highImpedance && withAssumedPreFault(phasors, disturbance.type);
  if (!assumed) throw new NotObservableError('needs a cycle from before the fault');
  return assumed;
}

/** What a filter of one cycle lets through of ringing, and of a decaying offset that it has mostly removed. */
const RINGING_LEAK = 0.015;
const OFFSET_LEAK = 0.01;

/** Judged from what does not repeat from one cycle to the next: before the fault that is noise, and in it also transients. */
function phasorError(
  samples: ArrayLike<number>,
  cycle: number,
  before: [number, number],
  during: [number, number],
): number {
  const noise = unrepeated(samples, cycle, ...before).scatter / Math.sqrt(cycle);
  const { offset, scatter } = unrepeated(samples, cycle, ...during);
  return Math.hypot(noise, RINGING_LEAK * scatter, OFFSET_LEAK * offset) / Math.sqrt((during[1] - during[0]) / cycle);
}

function unrepeated(
  samples: ArrayLike<number>,
  cycle: number,
  from: number,
  to: number,
): { offset: number; scatter: number } {
  const whole = Math.floor(cycle);
  const part = cycle - whole;
  let [count, total, squares] = [0, 0, 0];
  for (let n = from + whole + 1; n < to; n++, count++) {
    const difference = samples[n] - (1 - part) * samples[n - whole] - part * samples[n - whole - 1];
    total += difference;
    squares += difference * difference;
  }
  const offset = total / Math.max(1, count);
  return { offset, scatter: Math.sqrt(Math.max(0, squares / Math.max(1, count) - offset * offset)) };
}
