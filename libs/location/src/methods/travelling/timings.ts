import { secondsBetween } from '#domain';
import { type Sighting, arrivalNs } from './sighting.js';
import type { Survey } from './survey.js';

/**
 * One measured time. With T1 and T0 the aerial and ground travel times from the origin to the monitor:
 * an `arrival` is the inception + T1, a `delay` is T0 - T1, and an `echo` from the fault follows the arrival by 2 T1.
 */
export interface Timing {
  kind: 'arrival' | 'delay' | 'echo';
  sighting: Sighting;
  valueS: number;
  /** The error that is this timing's alone. That of the aerial pick is shared by a sighting's timings. */
  noiseS: number;
}

/** No satellite clock, with its antenna cable, is better. */
const LEAST_CLOCK_S = 40e-9;
/** Recorders of different rates have different filters, whose delays differ by about a sample of the slower. */
const FILTER_SAMPLES = 1;

export function arrivalTimings({ sightings, faultCase }: Survey): Timing[] {
  const timed = sightings.filter((sighting) => sighting.waveform.synchronised);
  const fastestHz = Math.max(...timed.map((sighting) => sighting.waveform.rateHz));
  return timed.map((sighting) => ({
    kind: 'arrival',
    sighting,
    valueS: secondsBetween(arrivalNs(timed[0], timed[0].aerial), arrivalNs(sighting, sighting.aerial)),
    noiseS: Math.hypot(
      Math.max(LEAST_CLOCK_S, faultCase.priors.clockS),
      FILTER_SAMPLES * (1 / sighting.waveform.rateHz - 1 / fastestHz),
    ),
  }));
}

export function delayTimings({ sightings, groundDisperses }: Survey): Timing[] {
  if (groundDisperses) return [];
  return sightings.flatMap((sighting) => {
    const { aerial, ground, waveform } = sighting;
    if (!ground) return [];
    const valueS = (ground.index - aerial.index) / waveform.rateHz;
    return { kind: 'delay', sighting, valueS, noiseS: ground.uncertaintySamples / waveform.rateHz };
  });
}
