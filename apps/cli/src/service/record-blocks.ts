import {
  type Origin,
  type PhasorFrame,
  type SampleBlock,
  type Waveform,
  compareNs,
  deriveId,
  sampleCount,
  sampleTimeNs,
  secondsBetween,
  sliceWaveform,
} from '#domain';

const LIVE_BLOCK_S = 0.02;
/** Under 900 kB with every channel, so that no block has to be chunked. */
const MAX_BLOCK_SAMPLES = 20_000;
/** The detector takes a record in up to 4096 parts. */
const MAX_BLOCKS = 4000;
/** Records may be months apart, and nobody wants to wait for that. */
const LONGEST_PAUSE_S = 1;

export interface TimedBlock {
  block: SampleBlock | PhasorFrame;
  /** When its last sample would have been measured, from the start of the replay. */
  dueS: number;
}

/** Cuts records into the blocks of finite records, in the order in which they were measured. */
export function blocksOf(records: readonly (Origin & Waveform)[], live: boolean): TimedBlock[] {
  const ordered = records.toSorted((a, b) => compareNs(a.startNs, b.startNs));
  let [skippedS, busyUntilS] = [0, 0];
  const blocks = ordered.flatMap((record) => {
    const { feederId, monitorId, rateHz, startNs } = record;
    const samples = sampleCount(record);
    const sinceFirstS = (timeNs: bigint): number => secondsBetween(ordered[0].startNs, timeNs) - skippedS;
    skippedS += Math.max(0, sinceFirstS(startNs) - busyUntilS - LONGEST_PAUSE_S);
    busyUntilS = Math.max(busyUntilS, sinceFirstS(sampleTimeNs(record, samples)));

    const wanted = Math.min(live ? LIVE_BLOCK_S * rateHz : Infinity, MAX_BLOCK_SAMPLES);
    const size = Math.ceil(Math.max(wanted, samples / MAX_BLOCKS));
    const count = Math.ceil(samples / size);
    const recordId = deriveId(
      feederId,
      monitorId,
      startNs,
      rateHz,
      samples,
      size,
      ...Object.keys(record.channels),
      record.details?.source?.samplesId ?? '',
    );
    return Array.from({ length: count }, (_, index) => {
      const end = Math.min(samples, (index + 1) * size);
      const block = {
        feederId,
        monitorId,
        ...sliceWaveform(record, index * size, end),
        part: { recordId, index, count },
      };
      return { block, dueS: sinceFirstS(sampleTimeNs(record, end)) };
    });
  });
  return blocks.sort((a, b) => a.dueS - b.dueS);
}
