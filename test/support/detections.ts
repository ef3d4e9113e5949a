import {
  type ChannelName,
  type Disturbance,
  type PhasorFrame,
  type SampleBlock,
  sampleCount,
  sampleTimeNs,
  secondsBetween,
} from '#domain';
import { Detector, type DetectorInput, type DetectorOutput, type DetectorSettings, detectInRecord } from '#detection';
import { SETTINGS, START_NS } from './small-feeder.js';

export const secondsOf = (timeNs: bigint): number => secondsBetween(START_NS, timeNs);

export function disturbancesIn(record: SampleBlock, settings: DetectorSettings = SETTINGS): Disturbance[] {
  return detectInRecord(record, settings).flatMap((capture) => ('disturbance' in capture ? [capture.disturbance] : []));
}

export function stream(inputs: DetectorInput[], settings: DetectorSettings = SETTINGS): DetectorOutput[] {
  const detector = new Detector(() => settings);
  return [...inputs.flatMap((input) => detector.push(input)), ...detector.flush()];
}

export function capturesOf(outputs: DetectorOutput[]) {
  return outputs.flatMap((output) => (output.kind === 'capture' ? [output.capture] : []));
}

/** The last revision of each capture. */
export function disturbancesOf(outputs: DetectorOutput[]): Disturbance[] {
  const last = new Map(capturesOf(outputs).map((capture) => [capture.id, capture]));
  return [...last.values()].flatMap((capture) => ('disturbance' in capture ? [capture.disturbance] : []));
}

export function trendsOf(outputs: DetectorOutput[], quantity: string) {
  return outputs.flatMap((output) =>
    output.kind === 'trend' && output.trend.quantity === quantity ? [output.trend] : [],
  );
}

/** Keeps the named channels. Residual and line quantities are made from the phases. */
export function withChannels(record: SampleBlock, ...names: ChannelName[]): SampleBlock {
  const phase = (name: string): Float32Array => record.channels[name as ChannelName]!;
  const make = ([kind, first, second]: string): Float32Array => {
    if (first === 'N') return phase(`${kind}A`).map((a, n) => a + phase(`${kind}B`)[n] + phase(`${kind}C`)[n]);
    return phase(kind + first).map((value, n) => value - (second ? phase(kind + second)[n] : 0));
  };
  return { ...record, channels: Object.fromEntries(names.map((name) => [name, make(name)])) };
}

/** A protection-class PMU at 50 Hz: a triangular window of two cycles. */
export function framesOf(record: SampleBlock, framesPerS: number, frequencyHz = 50): PhasorFrame[] {
  const { feederId, monitorId, rateHz } = record;
  const half = rateHz / 50;
  const frames: PhasorFrame[] = [];
  const [cosines, sines] = [Math.cos, Math.sin].map((wave) =>
    Float64Array.from({ length: half }, (_, n) => wave((2 * Math.PI * n) / half)),
  );
  for (let at = half; at + half < sampleCount(record); at += rateHz / framesPerS) {
    const centre = Math.round(at);
    const phasors = Object.entries(record.channels).map(([name, samples]) => {
      const phasor = { re: 0, im: 0 };
      for (let n = centre - half; n < centre + half; n++) {
        const weighted = (Math.SQRT2 * samples[n] * (half - Math.abs(n - centre))) / half ** 2;
        phasor.re += weighted * cosines[n % half];
        phasor.im -= weighted * sines[n % half];
      }
      return [name, phasor];
    });
    const timeNs = sampleTimeNs(record, centre);
    frames.push({ feederId, monitorId, timeNs, frequencyHz, synchronised: true, phasors: Object.fromEntries(phasors) });
  }
  return frames;
}
