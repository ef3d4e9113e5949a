import { type ChannelName, InputError, LimitError, type PhasorFrame, type SampleBlock, checkTimeNs } from '#domain';
import type { DetectorSettings } from './settings.js';

/** With fewer, the third harmonic that marks arcing has under four samples a period. */
const MIN_SAMPLES_PER_CYCLE = 12;
/** From this rate on, samples are a travelling-wave burst. */
export const MAX_RATE_HZ = 500_000;

export function checkWaveform(
  block: SampleBlock,
  { nominalHz, injector }: DetectorSettings,
  of: 'stream' | 'record',
): void {
  const { rateHz } = block;
  if (!(rateHz > 0 && rateHz < Infinity)) throw new InputError(`${rateHz} is no sampling rate`, placeOf(block));
  if (!(rateHz >= MIN_SAMPLES_PER_CYCLE * nominalHz)) {
    const needed = `${MIN_SAMPLES_PER_CYCLE} samples a cycle of ${nominalHz} Hz`;
    throw new InputError(`${rateHz} samples a second are too few: detection needs ${needed}`, placeOf(block));
  }
  if (of === 'stream' && rateHz >= MAX_RATE_HZ) {
    const message = `a stream must be slower than ${MAX_RATE_HZ} Hz; send a burst as a finite record`;
    throw new LimitError(message, placeOf(block));
  }
  if (of === 'stream' && injector)
    throw new InputError('an injector does not stream; send each pulse as a finite record', placeOf(block));
  checkSamples(block);
}

/** The checks that need no settings. They run for every block, and allocate nothing unless they throw. */
export function checkSamples(block: SampleBlock): void {
  const { channels } = block;
  let count: number | undefined;
  for (const name in channels) {
    const { length } = channels[name as ChannelName]!;
    if (length !== (count ??= length))
      throw new InputError(`channels differ in length: ${count}, ${length}`, placeOf(block));
  }
  if (count === undefined) throw new InputError('there is no voltage or current channel', placeOf(block));
  checkTimeNs(block.startNs, 'start_ns');
}

export function checkFrame(frame: PhasorFrame): void {
  if (Object.keys(frame.phasors).length === 0)
    throw new InputError('the frame has no voltage or current phasor', placeOf(frame));
  checkTimeNs(frame.timeNs, 'time_ns');
}

function placeOf({ monitorId }: SampleBlock | PhasorFrame): string {
  return `monitor ${monitorId}`;
}
