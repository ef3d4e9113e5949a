import { type RecordCapture, type WavefrontPick, compareNs } from '#domain';
import type { Line } from '#network';
import type { Front } from '#signal';
import type { FaultCase, Skipped } from '../method.js';
import { type Sighting, arrivalNs, sight } from './sighting.js';
import { type Start, type WavePaths, wavePathsOf } from './wave-paths.js';

/** What every travelling-wave method starts from. */
export interface Survey {
  faultCase: FaultCase;
  paths: WavePaths;
  /** Never empty, and in the order of the case's bursts. */
  sightings: Sighting[];
  /** The lines that could have faulted. */
  lines: Line[];
  /**
   * Real earth has less inductance at a front's frequencies than the model's figure, and smears the front: the ground
   * mode then has no one speed, and its delay says nothing of the distance.
   */
  groundDisperses: boolean;
  /** Of the bursts that had to be left out. */
  warnings: string[];
}

const SHARP_PICK_SAMPLES = 0.25;
const WELL_BEHIND_RISES = 8;

// Picking is most of the cost, and every method needs the same picks.
const sightingsByCapture = new WeakMap<RecordCapture, Sighting | Skipped>();

export function surveyOf(faultCase: FaultCase): Survey | Skipped {
  if (faultCase.bursts.length === 0) return { skipped: 'needs a travelling-wave record' };
  const sightings: Sighting[] = [];
  const warnings: string[] = [];
  for (const capture of faultCase.bursts) {
    const sighting = sightingOf(capture, faultCase);
    if ('skipped' in sighting) warnings.push(`The burst from ${capture.monitorId} ${sighting.skipped}.`);
    else sightings.push(sighting);
  }
  if (sightings.length === 0) return { skipped: warnings.join(' ') };
  const paths = wavePathsOf(faultCase);
  const lines = faultCase.network.lines.filter(
    (line) =>
      line.kind === 'line' && line.closed && line.lengthM > 0 && faultCase.topology.fromSource.distanceM.has(line.bus1),
  );
  const groundDisperses = lines.some((line) => line.earthReturnH > 0) && !sightings.some(hasSharpGround);
  return { faultCase, paths, sightings, lines, groundDisperses, warnings };
}

/** A ground front that has fallen well behind and is still as steep as the aerial one has met no dispersion. */
function hasSharpGround({ aerial, ground }: Sighting): boolean {
  if (!ground || ground.uncertaintySamples > SHARP_PICK_SAMPLES) return false;
  return (
    ground.index - aerial.index > WELL_BEHIND_RISES * ground.riseSamples &&
    ground.riseSamples < 1.3 * Math.max(aerial.riseSamples, 2)
  );
}

function sightingOf(capture: RecordCapture, { topology }: FaultCase): Sighting | Skipped {
  const monitor = topology.monitor(capture.monitorId);
  if (!monitor) return { skipped: 'belongs to no monitor of the model' };
  if (!topology.fromSource.distanceM.has(monitor.bus)) return { skipped: 'is from a bus that open switches cut off' };
  const sighting = sightingsByCapture.get(capture) ?? sight(capture, monitor);
  sightingsByCapture.set(capture, sighting);
  return 'skipped' in sighting ? sighting : { ...sighting, monitor };
}

/** The sighting of the monitor that the wave reached first. Free-running clocks have no say. */
export function earliest({ sightings }: Survey): Sighting {
  const timed = sightings.filter((sighting) => sighting.waveform.synchronised);
  return timed.toSorted((a, b) => compareNs(arrivalNs(a, a.aerial), arrivalNs(b, b.aerial)))[0] ?? sightings[0];
}

export function atBusOf(survey: Survey, { monitor }: Sighting): Survey {
  return { ...survey, sightings: survey.sightings.filter((sighting) => sighting.monitor.bus === monitor.bus) };
}

export function busCount(sightings: readonly Sighting[]): number {
  return new Set(sightings.map((sighting) => sighting.monitor.bus)).size;
}

/** The picks for display, with the way from `start` when there is an answer. */
export function wavefrontsOf({ sightings, paths }: Survey, start?: Start): WavefrontPick[] {
  return sightings.flatMap((sighting) =>
    (['aerial', 'ground'] as const).flatMap((wave) => {
      const front = sighting[wave];
      if (!front) return [];
      const pick = pickOf(sighting, wave, front);
      return start ? { ...pick, pathM: paths.way(start, sighting.monitor.bus, wave).lengthM } : pick;
    }),
  );
}

export function pickOf(sighting: Sighting, wave: WavefrontPick['wave'], front: Front): WavefrontPick {
  const uncertaintyNs = (1e9 * front.uncertaintySamples) / sighting.waveform.rateHz;
  return { monitorId: sighting.monitor.name, wave, timeNs: arrivalNs(sighting, front), uncertaintyNs };
}
