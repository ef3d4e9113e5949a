import { type OperatorFunction, finalize, mergeMap, pipe } from 'rxjs';
import type { SampleBlock, Waveform } from '#domain';
import type { DetectorOutput, MonitorContext } from '../output.js';
import { type Piece, checksumOf, secondsOf } from '../pipeline/piece.js';
import { putInOrder } from '../pipeline/put-in-order.js';
import type { Pause } from '../pipeline/stage.js';
import { windowByRun } from '../pipeline/window-by-run.js';
import { DEFAULT_TIMING } from '../settings.js';
import { type RowBlock, withRows } from './channel-rows.js';
import { copyOf } from './sample-ring.js';
import { SampleRun } from './sample-run.js';
import { watchRun } from './watch-run.js';

/** Watches one monitor's endless stream of blocks. */
export function watchBlocks(context: MonitorContext): OperatorFunction<SampleBlock | Pause, DetectorOutput> {
  const holdS = context.settings.reorderS ?? DEFAULT_TIMING.reorderS;
  return pipe(
    putInOrder({ holdS, pieceOf, detach: (block) => withRows(copyOf(block)) }),
    windowByRun((first: RowBlock, mayRepeat) => new SampleRun(context, first, { live: true, mayRepeat })),
    mergeMap(({ run, items }) => {
      context.runs?.add(run);
      return items.pipe(
        watchRun(run),
        finalize(() => context.runs?.delete(run)),
      );
    }),
  );
}

/** The last samples stand for the block, since they differ from those of a healthy one once a fault has begun in it. */
function pieceOf(block: Waveform): Piece<RowBlock> {
  const item = withRows(block);
  const { rows, rateHz } = item;
  const count = rows[0].length;
  let lastValues = 0;
  // Unequal weights, because three balanced phases add up to zero.
  for (const samples of rows) lastValues = 0.75 * lastValues + (samples[count - 1] || 0);
  const startS = secondsOf(block.startNs);
  return {
    item,
    startS,
    endS: startS + count / rateHz,
    toleranceS: 0.5 / rateHz,
    checksum: checksumOf(startS, lastValues),
  };
}
