import type { Lobe } from '../../lobes.js';
import { echoesOf } from './echo-search.js';
import { echoNoiseS } from './echo-trials.js';
import { Lattice } from './lattice.js';
import type { Sighting } from './sighting.js';
import type { Survey } from './survey.js';
import type { Timing } from './timings.js';
import type { Start } from './wave-paths.js';

/** Below this, the model's speed is known as well as an echo could tell it. */
const WORTHWHILE_DOUBT = 2;
const CLEAR_LEAD = 3;
/** A station's few nanofarads, which no model has, hold an echo back by up to 2 Z C. */
const STATION_DELAY_S = 0.6e-6;
const SHARP_RISE_SAMPLES = 3;
const BUSY_STATIONS = { launch: 'fault', quantity: 'current', ownStation: 6, otherStations: 6 } as const;

/**
 * The fault's echo at each monitor, where only one echo comes within `doubt` (a share) of the round trip to `start`.
 * With the first arrivals it measures the wave speed, so that the answer no longer rests on the model's.
 */
export function echoTimings(survey: Survey, start: Start, doubt: number): Timing[] {
  return survey.sightings.flatMap((sighting) => {
    const tripS = 2 * survey.paths.way(start, sighting.monitor.bus, 'aerial').timeS;
    const { rateHz } = sighting.waveform;
    const [first, second] = (echoesOf(survey, sighting)?.echoes ?? [])
      .filter((echo) => Math.abs(echo.delaySamples / rateHz - tripS) <= doubt * tripS + 3 * echoNoiseS(sighting, echo))
      .sort((a, b) => Math.abs(b.height) - Math.abs(a.height));
    if (!first || (second && Math.abs(first.height) < CLEAR_LEAD * Math.abs(second.height))) return [];
    // A large capacitance shows in the first front's slow rise, and holds the echo's main swing back about as long.
    const slowRiseS = Math.max(0, sighting.aerial.riseSamples - SHARP_RISE_SAMPLES) / rateHz;
    const noiseS = Math.hypot(echoNoiseS(sighting, first), STATION_DELAY_S, slowRiseS);
    return { kind: 'echo', sighting, valueS: first.delaySamples / rateHz, noiseS };
  });
}

/** Echoes are taken only from the faulted line's own ends, where no junction in between can have made them. */
export function speedCheckingEchoes(survey: Survey, lobe: Lobe): Timing[] {
  const { line, spreadM } = lobe;
  const { timeS, doubtS } = survey.paths.of(line).aerial;
  const sightings = survey.sightings.filter(({ monitor, waveform }) => {
    const atEnd = monitor.bus === line.bus1 || monitor.bus === line.bus2;
    return atEnd && doubtS * waveform.rateHz > WORTHWHILE_DOUBT;
  });
  return sightings.flatMap((sighting) => {
    const wayM = survey.paths.way(lobe, sighting.monitor.bus, 'aerial').lengthM;
    const doubt = 3 * Math.hypot(doubtS / timeS, spreadM / wayM);
    return hasRival(survey, sighting, lobe, doubt)
      ? []
      : echoTimings({ ...survey, sightings: [sighting] }, lobe, doubt);
  });
}

/** Whether a wave that bounced off something else is due at about the same time as the fault's echo. */
function hasRival(survey: Survey, sighting: Sighting, { line, offsetM }: Lobe, doubt: number): boolean {
  const oneWayS = survey.paths.way({ line, offsetM }, sighting.monitor.bus, 'aerial').timeS;
  const due = new Lattice(survey, sighting.monitor)
    .fronts({
      ...BUSY_STATIONS,
      fault: { line, offsetM, depth: 0.9, singlePhase: true },
      spanS: 2 * oneWayS * (1 + 2 * doubt),
    })
    .filter(({ timeS }) => Math.abs(timeS - 3 * oneWayS) <= 4 * doubt * oneWayS)
    .map(({ height }) => Math.abs(height))
    .toSorted((a, b) => b - a);
  return due.length > 1 && due[0] < CLEAR_LEAD * due[1];
}
