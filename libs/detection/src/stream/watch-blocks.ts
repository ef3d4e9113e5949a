import { type OperatorFunction, finalize, mergeMap, pipe } from 'rxjs';
import type { ChannelName, SampleBlock, Waveform } from '#domain';
import type { DetectorOutput, MonitorContext } from '../output.js';
import type { Piece } from '../pipeline/piece.js';
import { putInOrder } from '../pipeline/put-in-order.js';
import { checksumOf } from '../pipeline/recent-pieces.js';
import type { Pause } from '../pipeline/stage.js';
import { windowByRun } from '../pipeline/window-by-run.js';
import { DEFAULT_TIMING } from '../settings.js';
import { copyOf } from './sample-ring.js';
import { SampleRun } from './sample-run.js';
import { watchRun } from './watch-run.js';

/** Watches one monitor's endless stream of blocks. */
export function watchBlocks(context: MonitorContext): OperatorFunction<SampleBlock | Pause, DetectorOutput> {
  const holdS = context.settings.reorderS ?? DEFAULT_TIMING.reorderS;
  return pipe(
    putInOrder<Waveform>({ holdS, pieceOf, detach: copyOf }),
    windowByRun((first: Waveform, mayRepeat) => new SampleRun(context, first, { live: true, mayRepeat })),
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
function pieceOf(block: Waveform): Piece<Waveform> {
  const { channels, rateHz, startNs } = block;
  let count = 0;
  let lastValues = 0;
  for (const name in channels) {
    const samples = channels[name as ChannelName]!;
    count = samples.length;
    // Unequal weights, because three balanced phases add up to zero.
    lastValues = 0.75 * lastValues + (samples[count - 1] || 0);
  }
  const checksum = checksumOf(startNs, lastValues);
  return { item: block, startNs, durationS: count / rateHz, toleranceS: 0.5 / rateHz, checksum };
}
