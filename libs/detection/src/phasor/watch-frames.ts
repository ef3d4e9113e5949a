import { type OperatorFunction, connect, filter, finalize, merge, mergeMap, pipe } from 'rxjs';
import type { PhasorFrame } from '#domain';
import type { DetectorOutput, MonitorContext } from '../output.js';
import { type Piece, checksumOf, secondsOf } from '../pipeline/piece.js';
import { putInOrder } from '../pipeline/put-in-order.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import { windowByRun } from '../pipeline/window-by-run.js';
import { DEFAULT_TIMING } from '../settings.js';
import { dropWildFrames } from './drop-wild-frames.js';
import { FrameIncident } from './frame-incident.js';
import { FrameInterval } from './frame-interval.js';
import { FrameRun } from './frame-run.js';
import { reportFrames } from './report-frames.js';
import { type FrameTick, trackFrames } from './track-frames.js';
import { windowByDeparture } from './window-by-departure.js';

/** Watches one monitor's stream of PMU frames. */
export function watchFrames(context: MonitorContext): OperatorFunction<PhasorFrame | Pause, DetectorOutput> {
  const holdS = context.settings.reorderS ?? DEFAULT_TIMING.reorderS;
  return pipe(
    // A PMU marks a frame that it cannot vouch for with NaN, which is the same as losing it.
    filter((frame) => frame === PAUSE || Number.isFinite(sumOf(frame))),
    putInOrder({ holdS, pieceOf: framePieces(), detach: (frame) => frame }),
    dropWildFrames(),
    windowByRun((first: PhasorFrame) => new FrameRun(first)),
    mergeMap(({ run, items }) => {
      context.runs?.add(run);
      return items.pipe(
        trackFrames(run),
        connect((ticks) => merge(ticks.pipe(incidentsOf(context, run)), ticks.pipe(reportFrames(context, run)))),
        finalize(() => context.runs?.delete(run)),
      );
    }),
  );
}

function incidentsOf(context: MonitorContext, run: FrameRun): OperatorFunction<FrameTick | Pause, DetectorOutput> {
  return pipe(
    windowByDeparture(run, (first) => new FrameIncident(context, run.history, first, run.interval.seconds)),
    mergeMap(({ incident, frames }) =>
      frames.pipe(mergeMap((frame) => (frame === PAUSE ? incident.conclude() : incident.add(frame)))),
    ),
  );
}

/** A frame covers the interval that ends at its time. */
function framePieces(): (frame: PhasorFrame) => Piece<PhasorFrame> {
  const interval = new FrameInterval();
  let lastS: number | undefined;
  return (frame) => {
    const endS = secondsOf(frame.timeNs);
    if (lastS !== undefined) interval.add(Math.abs(endS - lastS));
    lastS = endS;
    const { seconds } = interval;
    return {
      item: frame,
      startS: endS - seconds,
      endS,
      toleranceS: seconds / 2,
      checksum: checksumOf(endS, sumOf(frame)),
    };
  };
}

/** With unequal weights, because three balanced phases add up to zero. */
function sumOf({ phasors }: PhasorFrame): number {
  return Object.values(phasors).reduce((sum, { re, im }) => 0.75 * sum + re + im, 0);
}
