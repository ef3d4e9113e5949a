// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import type { WeighedPlace } from '../../../posterior/likelihood.js';
import { echoesOf } from './echo-search.js';
import { echoNoiseS } from './echo-hypotheses.js';
import { Lattice } from './lattice.js';
import type { Arrival } from '../fronts/arrival.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';
import type { Timing } from '../timing/timings.js';
import type { Start } from '../wave-paths.js';

/** Below this, the model's speed is known as well as an echo could tell it. */
const WORTHWHILE_SIGMA = 2;
const CLEAR_LEAD = 3;
/** A station's few nanofarads, which no model has, hold an echo back by up to 2 Z C. */
const STATION_DELAY_S = 0.6e-6;
const SHARP_RISE_SAMPLES = 3;
const BUSY_STATIONS = { launch: 'fault', quantity: 'current', ownStation: 6, otherStations: 6 } as const;

/**
 * The fault's echo at each monitor, where only one echo comes within `sigma` (a fraction) of the round trip to `start`.
 * With the first arrivals it measures the wave speed, so that the answer no longer rests on the model's.
 */
export function echoTimings(arrivalSet: ArrivalSet, start: Start, sigma: number): Timing[] {
  return arrivalSet.arrivals.flatMap((arrival) => {
    const tripS = 2 * arrivalSet.paths.way(start, arrival.monitor.bus, 'aerial').timeS;
    const { rateHz } = arrival.waveform;
    const [first, second] = (echoesOf(arrivalSet, arrival)?.echoes ?? [])
      .filter((echo) => Math.abs(echo.delaySamples / rateHz - tripS) <= sigma * tripS + 3 * echoNoiseS(arrival, echo))
      .sort((a, b) => Math.abs(b.height) - Math.abs(a.height));
    if (!first || (second && Math.abs(first.height) < CLEAR_LEAD * Math.abs(second.height))) return [];
    // A large capacitance shows in the first front's slow rise, and holds the echo's main swing back about as long.
    const slowRiseS = Math.max(0, arrival.aerial.riseSamples - SHARP_RISE_SAMPLES) / rateHz;
    const noiseS = Math.hypot(echoNoiseS(arrival, first), STATION_DELAY_S, slowRiseS);
    return { kind: 'echo', arrival, valueS: first.delaySamples / rateHz, noiseS };
  });
}

/** Echoes are taken only from the faulted line's own ends, where no junction in between can have made them. */
export function speedCheckingEchoes(arrivalSet: ArrivalSet, place: WeighedPlace): Timing[] {
  const { line, sigmaM } = place;
  const { timeS, sigmaS } = arrivalSet.paths.of(line).aerial;
  const arrivals = arrivalSet.arrivals.filter(({ monitor, waveform }) => {
    const atEnd = monitor.bus === line.bus1 || monitor.bus === line.bus2;
    return atEnd && sigmaS * waveform.rateHz > WORTHWHILE_SIGMA;
  });
  return arrivals.flatMap((arrival) => {
    const wayM = arrivalSet.paths.way(place, arrival.monitor.bus, 'aerial').lengthM;
    const sigma = 3 * Math.hypot(sigmaS / timeS, sigmaM / wayM);
    return hasRival(arrivalSet, arrival, place, sigma)
      ? []
      : echoTimings({ ...arrivalSet, arrivals: [arrival] }, place, sigma);
  });
}

/** Whether a wave that bounced off something else is due at about the same time as the fault's echo. */
function hasRival(arrivalSet: ArrivalSet, arrival: Arrival, { line, offsetM }: WeighedPlace, sigma: number): boolean {
  const oneWayS = arrivalSet.paths.way({ line, offsetM }, arrival.monitor.bus, 'aerial').timeS;
  const due = new Lattice(arrivalSet, arrival.monitor)
    .fronts({
      ...BUSY_STATIONS,
      fault: { line, offsetM, depth: 0.9, singlePhase: true },
      spanS: 2 * oneWayS * (1 + 2 * sigma),
    })
    .filter(({ timeS }) => Math.abs(timeS - 3 * oneWayS) <= 4 * sigma * oneWayS)
    .map(({ height }) => Math.abs(height))
    .toSorted((a, b) => b - a);
  return due.length > 1 && due[0] < CLEAR_LEAD * due[1];
}
