import { z } from 'zod';
import {
  CHANNEL_NAMES,
  type Capture,
  type ChannelName,
  type StatusChannel,
  detailsFrom,
  sampleCount,
  secondsBetween,
} from '#domain';

export const traceSchema = z.object({
  timesS: z.array(z.number()).describe("From the event's inception"),
  channels: z.partialRecord(z.enum(CHANNEL_NAMES), z.array(z.number().nullable())).describe('Volts and amperes'),
  thinned: z.boolean().describe('Each two points are the extremes of several samples'),
  status: z
    .array(
      z.object({
        name: z.string(),
        meaning: z.enum(['trip', 'closed', 'open', 'lockout']).optional(),
        initial: z.boolean().describe('Its state before the first change'),
        changesS: z.array(z.number()).describe("From the event's inception"),
      }),
    )
    .optional()
    .describe("A record's status channels"),
});
export type Trace = z.output<typeof traceSchema>;

export interface Series {
  timesS: Float64Array;
  channels: [ChannelName, ArrayLike<number>][];
  status?: StatusChannel[];
}

/** A capture's samples against time from `originNs`. Phasor frames give their RMS magnitudes. */
export function seriesOf(capture: Capture, originNs: bigint): Series {
  if (capture.medium === 'phasor') {
    const { frames } = capture;
    const names = CHANNEL_NAMES.filter((name) => frames.some(({ phasors }) => phasors[name]));
    const magnitudes = (name: ChannelName): number[] =>
      frames.map(({ phasors }) => Math.hypot(phasors[name]?.re ?? NaN, phasors[name]?.im ?? NaN));
    return {
      timesS: Float64Array.from(frames, ({ timeNs }) => secondsBetween(originNs, timeNs)),
      channels: names.map((name) => [name, magnitudes(name)]),
    };
  }
  const { waveform } = capture;
  const startS = secondsBetween(originNs, waveform.startNs);
  return {
    timesS: Float64Array.from({ length: sampleCount(waveform) }, (_, index) => startS + index / waveform.rateHz),
    channels: CHANNEL_NAMES.flatMap((name) => {
      const samples = waveform.channels[name];
      return samples ? [[name, samples] as [ChannelName, Float32Array]] : [];
    }),
    status: waveform.details && detailsFrom(waveform.details, -startS).status,
  };
}

/** The least and greatest value in a range, in their order, so that thinning hides no spike. */
function extremes(values: ArrayLike<number>, from: number, to: number): number[] {
  let [least, greatest] = [from, from];
  for (let index = from; index < to; index++) {
    if (values[index] < values[least] || Number.isNaN(values[least])) least = index;
    if (values[index] > values[greatest] || Number.isNaN(values[greatest])) greatest = index;
  }
  return [values[Math.min(least, greatest)], values[Math.max(least, greatest)]];
}

/** The part of a series between two times, with a sample beyond each, in no more than `points` points. */
export function traceOf({ timesS, channels, status }: Series, fromS: number, toS: number, points: number): Trace {
  const first = Math.max(
    0,
    timesS.findLastIndex((timeS) => timeS <= fromS),
  );
  const end = timesS.findIndex((timeS) => timeS >= toS) + 1 || timesS.length;
  const thinned = end - first > points;
  const step = thinned ? Math.ceil((end - first) / Math.floor(points / 2)) : 1;
  const starts = Array.from({ length: Math.max(0, Math.ceil((end - first) / step)) }, (_, n) => first + n * step);
  const pick = (values: ArrayLike<number>): number[] =>
    starts.flatMap((start) => (thinned ? extremes(values, start, Math.min(end, start + step)) : values[start]));
  const brief = (value: number): number | null => (Number.isNaN(value) ? null : Number(value.toPrecision(6)));
  return {
    timesS: pick(timesS).map((timeS) => Number(timeS.toFixed(10))),
    channels: Object.fromEntries(channels.map(([name, values]) => [name, pick(values).map(brief)])),
    thinned,
    status,
  };
}
