// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError, type RecordCapture, type WavefrontPick, compareNs } from '#domain';
import type { Line } from '#network';
import type { Front } from '#signal';
import { cacheBy } from '../../../memoise.js';
import { feederTreeOf } from '../../../posterior/feeder-tree.js';
import { type FaultCase, type Skipped, isSkipped, orSkipped, required } from '../../method.js';
import { type Arrival, arrivalNs, pickArrival } from './arrival.js';
import { type Start, type WavePaths, wavePathsOf } from '../wave-paths.js';

/** What every travelling-wave method starts from. */
export interface ArrivalSet {
  faultCase: FaultCase;
  paths: WavePaths;
  /** Never empty, and in the order of the case's bursts. */
  arrivals: Arrival[];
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
const pickedBy = cacheBy<RecordCapture, boolean, Arrival | Skipped>();

export function arrivalSetOf(faultCase: FaultCase): ArrivalSet {
  if (faultCase.bursts.length === 0) throw new NotObservableError('needs a travelling-wave record');
  const arrivals: Arrival[] = [];
  const warnings: string[] = [];
  for (const capture of faultCase.bursts) {
    const arrival = orSkipped(() => arrivalOf(capture, faultCase));
    if (isSkipped(arrival)) warnings.push(`The burst from ${capture.monitorId} ${arrival.skipped}.`);
    else arrivals.push(arrival);
  }
  if (arrivals.length === 0) throw new NotObservableError(warnings.join(' '));
  const paths = wavePathsOf(faultCase);
  const lines = faultCase.network.lines.filter(
    (line) =>
      line.kind === 'line' && line.closed && line.lengthM > 0 && faultCase.topology.fromSource.distanceM.has(line.bus1),
  );
  const groundDisperses = lines.some((line) => line.earthReturnH > 0) && !arrivals.some(hasSharpGround);
  return { faultCase, paths, arrivals, lines, groundDisperses, warnings };
}

/** A ground front that has fallen well behind and is still as steep as the aerial one has met no dispersion. */
function hasSharpGround({ aerial, ground }: Arrival): boolean {
  if (!ground || ground.uncertaintySamples > SHARP_PICK_SAMPLES) return false;
  return (
    ground.index - aerial.index > WELL_BEHIND_RISES * ground.riseSamples &&
    ground.riseSamples < 1.3 * Math.max(aerial.riseSamples, 2)
  );
}

function arrivalOf(capture: RecordCapture, { topology }: FaultCase): Arrival {
  const monitor = topology.monitor(capture.monitorId);
  if (!monitor) throw new NotObservableError('belongs to no monitor of the model');
  if (!topology.fromSource.distanceM.has(monitor.bus))
    throw new NotObservableError('is from a bus that open switches cut off');
  const { isRadial } = feederTreeOf(topology);
  const arrival = pickedBy(capture, isRadial, () => orSkipped(() => pickArrival(capture, monitor, isRadial)));
  return { ...required(arrival), monitor };
}

/** The arrival at the monitor that the wave reached first. Free-running clocks have no say. */
export function earliest({ arrivals }: ArrivalSet): Arrival {
  const timed = arrivals.filter((arrival) => arrival.waveform.synchronised);
  return timed.toSorted((a, b) => compareNs(arrivalNs(a, a.aerial), arrivalNs(b, b.aerial)))[0] ?? arrivals[0];
}

export function atBusOf(arrivalSet: ArrivalSet, { monitor }: Arrival): ArrivalSet {
  return { ...arrivalSet, arrivals: arrivalSet.arrivals.filter((arrival) => arrival.monitor.bus === monitor.bus) };
}

export function busCount(arrivals: readonly Arrival[]): number {
  return new Set(arrivals.map((arrival) => arrival.monitor.bus)).size;
}

/** The picks for display, with the way from `start` when there is an answer. */
export function wavefrontsOf({ arrivals, paths }: ArrivalSet, start?: Start): WavefrontPick[] {
  return arrivals.flatMap((arrival) =>
    (['aerial', 'ground'] as const).flatMap((wave) => {
      const front = arrival[wave];
      if (!front) return [];
      const pick = pickOf(arrival, wave, front);
      return start ? { ...pick, pathM: paths.way(start, arrival.monitor.bus, wave).lengthM } : pick;
    }),
  );
}

export function pickOf(arrival: Arrival, wave: WavefrontPick['wave'], front: Front): WavefrontPick {
  const uncertaintyNs = (1e9 * front.uncertaintySamples) / arrival.waveform.rateHz;
  return { monitorId: arrival.monitor.name, wave, timeNs: arrivalNs(arrival, front), uncertaintyNs };
}
