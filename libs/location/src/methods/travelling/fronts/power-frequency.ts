// What the power-frequency wave did before and after the front. A burst has no whole cycle, but a sinusoid of known
// frequency is fixed by any stretch of it.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { dot, leastSquares, mean, rms, sum } from '#numerics';
import { type Trace, sinusoids } from '#signal';
import type { Quantity } from './burst-modes.js';
import type { Arrival } from './arrival.js';
import type { ArrivalSet } from './arrival-set.js';

const DEAD_FRACTION = 0.05;
const LIVE_FRACTION = 0.25;
const IDLE_FRACTION = 0.005;
const LEVEL_SAMPLES = 256;
const GUARD_RISES = 4;

/** Block means of this length keep the ringing of a capacitor bank and drop the travelling waves and the noise. */
const BLOCK_S = 20e-6;
const LEAST_BEFORE_S = 300e-6;
const LEAST_AFTER_S = 2.5e-3;
const MOST_AFTER_S = 10e-3;
const LASTING_FRACTION = 0.5;
const FLEETING_FRACTION = 0.3;

/** The bus had no voltage before the front and has one after it. A high-passed channel has none at either time. */
export function wasEnergised(arrivalSet: ArrivalSet, arrival: Arrival): boolean {
  const voltage = quantityOf(arrival, 'voltage');
  if (!voltage) return false;
  const peakVolts = nominalPeakVolts(arrivalSet, arrival);
  return (
    levelBefore(voltage, arrival) < DEAD_FRACTION * peakVolts &&
    levelAfter(voltage, arrival) > LIVE_FRACTION * peakVolts
  );
}

/** No current flowed before the front, as when the breaker is open. */
export function wasIdle(arrival: Arrival): boolean {
  const { current } = arrival;
  if (!current) return false;
  // The level is a mean of many more samples than the front's height is.
  return (
    levelBefore(current.quantity, arrival) < Math.max(IDLE_FRACTION, 0.5 / current.snr) * Math.hypot(...current.phases)
  );
}

/**
 * Whether the front left a change at power frequency, as a fault does, or only a ringing, as switching does.
 * Undefined when the bursts are too short to tell, or do not pass the power frequency.
 */
export function changeDurationOf(
  arrivalSet: ArrivalSet,
  names: readonly Quantity['name'][] = ['voltage', 'current'],
): 'lasting' | 'fleeting' | undefined {
  let fleeting = false;
  let doubtful = false;
  for (const arrival of arrivalSet.arrivals) {
    for (const quantity of arrival.quantities.filter(({ name }) => names.includes(name))) {
      const fraction = powerFrequencyFraction(quantity, arrival, arrivalSet.faultCase.network.frequencyHz);
      if (fraction === undefined) continue;
      if (fraction > LASTING_FRACTION) return 'lasting';
      doubtful ||= fraction > FLEETING_FRACTION;
      // An earth fault on an unearthed network draws only a ringing current, so it takes a voltage to rule a fault out.
      fleeting ||=
        quantity.name === 'voltage' &&
        levelBefore(quantity, arrival) > LIVE_FRACTION * nominalPeakVolts(arrivalSet, arrival);
    }
  }
  return fleeting && !doubtful ? 'fleeting' : undefined;
}

export function isLasting(quantity: Quantity, arrival: Arrival, frequencyHz: number): boolean {
  return (powerFrequencyFraction(quantity, arrival, frequencyHz) ?? 0) > LASTING_FRACTION;
}

/** The fraction of the change after the front that a sinusoid and an offset account for. */
function powerFrequencyFraction(quantity: Quantity, arrival: Arrival, frequencyHz: number): number | undefined {
  const change = changeAfterFront(quantity, arrival, frequencyHz);
  if (!change) return undefined;
  const columns = [...change.waves, change.waves[0].map(() => 1)];
  const changed = sum(change.channels.map((trace) => dot(trace, trace)));
  return changed > 0
    ? 1 - sum(change.channels.map((trace) => leastSquares(columns, trace)?.residualSquares ?? 0)) / changed
    : undefined;
}

export interface Change {
  /** Block means of each channel, less its pre-fault wave. */
  channels: Float64Array[];
  /** The pre-fault wave's cosine and sine. */
  waves: Float64Array[];
  /** How far noise may have put the pre-fault wave off by the end. */
  sigma: number;
}

/** Undefined for a short burst. */
export function changeAfterFront(quantity: Quantity, arrival: Arrival, frequencyHz: number): Change | undefined {
  const { rateHz } = arrival.waveform;
  const block = Math.ceil(BLOCK_S * rateHz);
  const before = Math.floor(quietEnd(arrival) / block);
  const total = Math.floor(Math.min(quantity.channels[0].length, arrival.aerial.index + MOST_AFTER_S * rateHz) / block);
  if (before * block < LEAST_BEFORE_S * rateHz || (total - before) * block < LEAST_AFTER_S * rateHz) return undefined;
  const waves = sinusoids((2 * Math.PI * frequencyHz * block) / rateHz, 0, total);
  const earlier = waves.map((wave) => wave.subarray(0, before));
  let noise = 0;
  const channels = quantity.channels.map((trace) => {
    const means = blockMeans(trace, block, total);
    const fit = leastSquares(earlier, means.subarray(0, before));
    const [cosine, sine] = fit?.coefficients ?? [0, 0];
    noise = Math.max(noise, Math.sqrt((fit?.residualSquares ?? 0) / before));
    return means.map((value, n) => value - cosine * waves[0][n] - sine * waves[1][n]).subarray(before);
  });
  // That of a straight line's slope, carried to the end.
  const sigma = noise * Math.sqrt(12 / before ** 3) * total;
  return { channels, waves: waves.map((wave) => wave.subarray(before)), sigma };
}

function blockMeans(trace: Trace, block: number, count: number): Float64Array {
  const means = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    let total = 0;
    for (let n = k * block; n < (k + 1) * block; n++) total += trace[n];
    means[k] = total / block;
  }
  return means;
}

/** The highest channel's RMS over the later half of what follows the front. */
export function levelAfter({ channels }: Quantity, { aerial }: Arrival): number {
  return Math.max(...channels.map((trace) => rms(trace.subarray((aerial.index + trace.length) / 2))));
}

/** The highest channel's value just before the front. */
export function levelBefore({ channels }: Quantity, arrival: Arrival): number {
  const to = quietEnd(arrival);
  const level = (trace: Trace): number => Math.abs(mean(trace.subarray(Math.max(0, to - LEVEL_SAMPLES), to)));
  return Math.max(...channels.map(level));
}

function quietEnd({ aerial }: Arrival): number {
  return Math.max(1, Math.floor(aerial.index - GUARD_RISES * aerial.riseSamples));
}

function quantityOf({ quantities }: Arrival, name: Quantity['name']): Quantity | undefined {
  return quantities.find((quantity) => quantity.name === name);
}

export function nominalPeakVolts({ faultCase: { network } }: ArrivalSet, { monitor }: Arrival): number {
  return Math.SQRT2 * (network.buses.find((bus) => bus.name === monitor.bus)?.nominalVolts ?? network.sources[0].volts);
}
