import { InputError, LimitError, type SampleBlock } from '#domain';
import type { DetectorSettings } from './settings.js';

const MIN_SAMPLES_PER_CYCLE = 12;
/** From this rate on, samples are a travelling-wave burst. */
export const MAX_RATE_HZ = 500_000;

export function checkWaveform(
  block: SampleBlock,
  { nominalHz, injector }: DetectorSettings,
  of: 'stream' | 'record',
): void {
  const { rateHz, channels } = block;
  const place = `monitor ${block.monitorId}`;
  if (!(rateHz > 0 && rateHz < Infinity)) throw new InputError(`${rateHz} is no sampling rate`, place);
  if (!(rateHz >= MIN_SAMPLES_PER_CYCLE * nominalHz)) {
    const needed = `${MIN_SAMPLES_PER_CYCLE} samples a cycle of ${nominalHz} Hz`;
    throw new InputError(`${rateHz} samples a second are too few: detection needs ${needed}`, place);
  }
  if (of === 'stream' && rateHz >= MAX_RATE_HZ) {
    throw new LimitError(`a stream must be slower than ${MAX_RATE_HZ} Hz; send a burst as a finite record`, place);
  }
  if (of === 'stream' && injector)
    throw new InputError('an injector does not stream; send each pulse as a finite record', place);
  const lengths = [...new Set(Object.values(channels).map(({ length }) => length))];
  if (lengths.length === 0) throw new InputError('there is no voltage or current channel', place);
  if (lengths.length > 1) throw new InputError(`channels differ in length: ${lengths.join(', ')}`, place);
}
