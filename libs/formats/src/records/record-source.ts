import {
  NS_PER_MS,
  NS_PER_S,
  type HistoryKind,
  type RecordSource,
  type Waveform,
  addSeconds,
  compareNs,
  deriveId,
  groupBy,
} from '#domain';
import type { Recording } from './recording.js';

/** Times before 1973 count from a record's start, from midnight, or from when a clock was switched on. */
const EARLIEST_DATE_NS = 100_000_000n * NS_PER_S;
const LONGEST_NAME = 200;
/** More than any zone puts a clock off by. */
const DAY_NS = 86_400n * NS_PER_S;
/** Chosen: a relay that was out of reach for a while may deliver a few old records, and each is worth its alert. */
const LEAST_FLOOD = 5;

export function isUndated({ startNs }: Pick<Recording, 'startNs'>): boolean {
  return startNs < EARLIEST_DATE_NS;
}

/** Two lanes of a multiply-and-shift hash. SHA-256 in JavaScript would take seconds over the largest record. */
function fingerprint({ buffer, byteOffset, byteLength }: Float32Array | Float64Array): string {
  let [low, high] = [byteLength, ~byteLength];
  for (const word of new Int32Array(buffer, byteOffset, byteLength / 4)) {
    low = Math.imul(low ^ word, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high ^ word, 0x85ebca77);
    high ^= high >>> 13;
  }
  return `${low} ${high}`;
}

export function recordSource(recording: Recording, { startNs, channels }: Waveform): RecordSource {
  const clockReadingNs = addSeconds(recording.startNs, recording.utcOffsetS ?? 0);
  return {
    name: recording.name.slice(-LONGEST_NAME) || 'unnamed',
    recordId: deriveId(clockReadingNs, recording.analog.map(({ values }) => fingerprint(values)).join()),
    samplesId: deriveId(startNs, ...Object.entries(channels).map(([name, values]) => name + fingerprint(values))),
    ...(isUndated(recording) && { undated: true }),
  };
}

/**
 * Starts a record that has no date within the second in which it was written or received. The fraction comes from its
 * content, since files that come together have one time, and would pass for recordings of one instant.
 */
export function datedAt<W extends Waveform>(waveform: W, timeMs: number): W {
  const source = waveform.details?.source;
  if (!source?.undated) return waveform;
  const startNs = BigInt(Math.floor(timeMs / 1000)) * NS_PER_S + (BigInt(`0x${source.recordId}`) % NS_PER_S);
  return { ...waveform, startNs, synchronised: false };
}

export function asHistory<W extends Waveform>(waveform: W, history: HistoryKind | undefined): W {
  const { details } = waveform;
  if (!history || !details?.source) return waveform;
  return { ...waveform, details: { ...details, source: { ...details.source, history } } };
}

export type RecordDate = Pick<Recording, 'station' | 'startNs'>;

/**
 * Tells which of the records that came together are a flood of old ones. Age alone does not, as a live relay's clock
 * may be years off. But however wrong its clock, no relay makes records that are days apart at one time.
 */
export function floodAmong(records: readonly RecordDate[], nowMs: number): (record: RecordDate) => boolean {
  const isOld = (record: RecordDate): boolean =>
    !isUndated(record) && record.startNs < BigInt(nowMs) * NS_PER_MS - DAY_NS;
  const flooding = [...groupBy(records.filter(isOld), ({ station }) => station)].filter(([, own]) => {
    const starts = own.map(({ startNs }) => startNs).sort(compareNs);
    return starts[starts.length - 1] - starts[0] > DAY_NS;
  });
  const isFlood = flooding.flatMap(([, own]) => own).length >= LEAST_FLOOD;
  const stations = new Set(flooding.map(([station]) => station));
  return (record) => isFlood && isOld(record) && stations.has(record.station);
}
