import {
  NotObservableError,
  CURRENT_CHANNELS,
  PHASES,
  type Phase,
  VOLTAGE_CHANNELS,
  type Waveform,
  sampleCount,
} from '#domain';
import { abs, leastBy, median } from '#numerics';
import { type SteadyState, fitSteadyState } from '#signal';

export interface PulseExtent {
  /** The phase that carries most of the pulse. */
  phase: Phase;
  /** The first and the last sample that stand out. */
  from: number;
  to: number;
  /** One cycle of the steady-state waveform, in samples. */
  period: number;
}

/** The peak over the median of what does not repeat: about eight standard deviations of noise. */
const LEAST_PROMINENCE = 20;
/** A pulse ends where it has fallen to this fraction of its peak. */
const EDGE_FRACTION = 0.05;
/** The pulse and its response must fit in one cycle. A longer change is a load's. */
const MOST_WIDTH_CYCLES = 0.3;
/** Fewer samples do not resolve a pulse's spectrum, and may be one wild value. */
const LEAST_SAMPLES = 5;
/** Enough to measure the frequency, and few enough that it does not drift. */
const FREQUENCY_CYCLES = 4;
/** A live voltage's fundamental stands this far above all that is not steady. */
const LEAST_PURITY = 10;

/** The strongest part of the current that does not repeat from cycle to cycle. An inverter may carry load as well. */
export function findPulse(waveform: Waveform, nominalHz: number): PulseExtent {
  const count = sampleCount(waveform);
  const cycle = waveform.rateHz / nominalHz;
  const span = Math.round(FREQUENCY_CYCLES * cycle);
  const roughPeriod = periodOf(waveform, nominalHz, [0, Math.min(count, span)]);
  const [strongest] = PHASES.flatMap((phase) => {
    const samples = waveform.channels[CURRENT_CHANNELS[phase]];
    if (!samples) return [];
    const residual = cycleResidualOf(samples, Math.round(roughPeriod));
    const at = residual.reduce((best, value, n) => (value > residual[best] ? n : best), 0);
    return [{ phase, residual, at, peak: residual[at] }];
  }).toSorted((a, b) => b.peak - a.peak);
  if (!strongest) throw new NotObservableError('has no phase current');

  const { phase, residual, at, peak } = strongest;
  const floor = median(residual);
  if (!(peak > LEAST_PROMINENCE * floor)) throw new NotObservableError('shows no pulse in its current');
  const edge = Math.max(EDGE_FRACTION * peak, (LEAST_PROMINENCE / 2) * floor);
  const start = Math.max(0, Math.round(at - cycle / 2));
  const near = residual.subarray(start, Math.round(at + cycle / 2));
  const from = start + near.findIndex((value) => value >= edge);
  const to = start + near.findLastIndex((value) => value >= edge);
  if (to - from + 1 < LEAST_SAMPLES) throw new NotObservableError(`has a pulse of fewer than ${LEAST_SAMPLES} samples`);
  if (to - from > MOST_WIDTH_CYCLES * cycle)
    throw new NotObservableError('has a change of current that is too long for a pulse');

  const before = Math.floor(from - (to - from));
  const after = Math.ceil(from + cycle);
  const period = periodOf(
    waveform,
    nominalHz,
    [Math.max(0, before - span), before],
    [after, Math.min(count, after + span)],
  );
  return { phase, from, to, period };
}

/** The lesser of each sample's differences from the same point of two other cycles. A missing sample is no outlier. */
function cycleResidualOf(samples: Float32Array, period: number): Float32Array {
  return samples.map((value, n) => {
    const earlier = samples[n - period] ?? samples[n + 2 * period] ?? samples[0];
    const later = samples[n + period] ?? samples[n - 2 * period] ?? samples[0];
    return Math.min(Math.abs(value - earlier), Math.abs(value - later)) || 0;
  });
}

/** From the steadiest of the stretches. A dead system has the nominal period. */
function periodOf({ channels, rateHz }: Waveform, nominalHz: number, ...stretches: [number, number][]): number {
  const voltages = VOLTAGE_CHANNELS.flatMap((name) => (channels[name] ? [channels[name]] : []));
  const purity = (steady: SteadyState): number =>
    Math.max(...steady.channels.map(({ peaks, noise }) => abs(peaks[0]) / noise || 0));
  const live = stretches
    .flatMap(([from, to]) => fitSteadyState(voltages, rateHz, nominalHz, from, to) ?? [])
    .filter((steady) => purity(steady) > LEAST_PURITY);
  return rateHz / (leastBy(live, (steady) => -purity(steady))?.frequencyHz ?? nominalHz);
}
