import { mul, polar, scale, add } from '#numerics';
import { CycleFilter } from '#signal';
import { differences } from '../classify/change.js';
import { type DetectorOutput, type MonitorContext, trendOutput } from '../output.js';
import { type Snapshot, combineQuantities, largest, mapQuantities, wavesOf } from '../quantities.js';
import type { SampleRing } from '../stream/sample-ring.js';
import { type PhasorNoise, sequenceTrends } from './impedances.js';

/** The fewest whose difference gives an estimate of the noise. */
export const TREND_CYCLES = 2;

/** From the two cycles before sample `index`. Their disagreement stands for the noise. */
export function steadyTrends(
  context: MonitorContext,
  ring: SampleRing,
  index: number,
  timeNs: bigint,
  frequencyHz: number,
): DetectorOutput[] {
  const filter = new CycleFilter(ring.rateHz / frequencyHz);
  const length = TREND_CYCLES * filter.length;
  const { channels, synchronised } = ring.read(index - length, index);
  const waves = wavesOf(channels, length);
  // Both ends of a line must give their angles at the same instant.
  const turn = polar(1, (2 * Math.PI * frequencyHz * (ring.indexAt(timeNs) - index + length)) / ring.rateHz);
  const [first, second] = [0, filter.length].map((from) =>
    mapQuantities(waves, (samples) => mul(filter.phasor(samples, from), turn)),
  );
  return trendsOfPair(context, timeNs, first, second, synchronised);
}

/** From the mean of two snapshots of one steady state. */
export function trendsOfPair(
  context: MonitorContext,
  timeNs: bigint,
  first: Snapshot,
  second: Snapshot,
  synchronised: boolean,
): DetectorOutput[] {
  const snapshot = combineQuantities(first, second, (a, b) => scale(add(a, b), 1 / 2));
  const noise: PhasorNoise = {
    volts: largest(differences(first.volts, second.volts)) / 2,
    amps: largest(differences(first.amps, second.amps)) / 2,
  };
  const { origin, settings, linePairs } = context;
  const lines = (synchronised && linePairs?.add(origin, settings.farMonitorId, timeNs, snapshot)) || [];
  return [...sequenceTrends(origin, timeNs, snapshot, noise), ...lines].map(trendOutput);
}
