import { secondsBetween } from '#domain';
import { type Arrival, arrivalNs } from '../fronts/arrival.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';

/**
 * One measured time. With T1 and T0 the aerial and ground travel times from the origin to the monitor:
 * an `arrival` is the inception + T1, a `delay` is T0 - T1, and an `echo` from the fault follows the arrival by 2 T1.
 */
export interface Timing {
  kind: 'arrival' | 'delay' | 'echo';
  arrival: Arrival;
  valueS: number;
  /** The error that is this timing's alone. That of the aerial pick is shared by an arrival's timings. */
  noiseS: number;
}

/** No satellite clock, with its antenna cable, is better. */
const LEAST_CLOCK_S = 40e-9;
/** Recorders of different rates have different filters, whose delays differ by about a sample of the slower. */
const FILTER_SAMPLES = 1;

export function arrivalTimings({ arrivals, faultCase }: ArrivalSet): Timing[] {
  const timed = arrivals.filter((arrival) => arrival.waveform.synchronised);
  const fastestHz = Math.max(...timed.map((arrival) => arrival.waveform.rateHz));
  return timed.map((arrival) => ({
    kind: 'arrival',
    arrival,
    valueS: secondsBetween(arrivalNs(timed[0], timed[0].aerial), arrivalNs(arrival, arrival.aerial)),
    noiseS: Math.hypot(
      Math.max(LEAST_CLOCK_S, faultCase.priors.clockS),
      FILTER_SAMPLES * (1 / arrival.waveform.rateHz - 1 / fastestHz),
    ),
  }));
}

export function delayTimings({ arrivals, groundDisperses }: ArrivalSet): Timing[] {
  if (groundDisperses) return [];
  return arrivals.flatMap((arrival) => {
    const { aerial, ground, waveform } = arrival;
    if (!ground) return [];
    const valueS = (ground.index - aerial.index) / waveform.rateHz;
    return { kind: 'delay', arrival, valueS, noiseS: ground.uncertaintySamples / waveform.rateHz };
  });
}
