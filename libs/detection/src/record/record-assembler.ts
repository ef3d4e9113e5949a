import {
  BoundedMap,
  type ChannelName,
  InputError,
  LimitError,
  type SampleBlock,
  type Waveform,
  compareNs,
  sampleCount,
  sampleIndexAt,
  secondsBetween,
} from '#domain';
import { copyOf } from '../stream/sample-ring.js';

type Part = NonNullable<SampleBlock['part']>;

export interface AssembledRecord {
  waveform: Waveform;
  warnings: string[];
}

interface OpenRecord {
  count: number;
  parts: Map<number, Waveform>;
  values: number;
  /** The feeder's time when the last part came. */
  touchedNs?: bigint;
  stalled: boolean;
}

const MAX_PARTS = 4096;
/** 128 MB, for all the unfinished records of a monitor together. */
const MAX_VALUES = 32_000_000;
const MAX_OPEN = 4;
/** A record is given up once the feeder's streams have run on this long without another part of it. */
const PATIENCE_S = 5;
const REMEMBERED_RECORDS = 64;

/** Puts one monitor's finite records together from their parts, which may come repeated and in any order. */
export class RecordAssembler {
  private readonly open = new Map<string, OpenRecord>();
  private readonly completed = new BoundedMap<string, true>(REMEMBERED_RECORDS);

  constructor(private readonly monitorId: string) {}

  get oldestNs(): bigint | undefined {
    const starts = [...this.open.values()].flatMap(({ parts }) => [...parts.values()].map(({ startNs }) => startNs));
    return starts.sort(compareNs)[0];
  }

  get isIdle(): boolean {
    return this.open.size === 0;
  }

  /** Returns the records that this part completes or pushes out. */
  add(block: Waveform, part: Part): AssembledRecord[] {
    const { recordId, index, count } = part;
    const record = this.open.get(recordId) ?? { count, parts: new Map<number, Waveform>(), values: 0, stalled: false };
    const values = sampleCount(block) * Object.keys(block.channels).length;
    this.check(block, part, record, values);
    if (record.parts.has(index) || (count > 1 && this.completed.has(recordId))) return [];
    record.parts.set(index, copyOf(block));
    record.values += values;
    record.touchedNs = undefined;
    record.stalled = false;
    this.open.set(recordId, record);
    const done = record.parts.size === count ? [this.close(recordId, record)] : [];
    for (const [oldId, old] of this.open) {
      const held = [...this.open.values()].reduce((total, other) => total + other.values, 0);
      if (this.open.size > MAX_OPEN || held > MAX_VALUES) done.push(this.close(oldId, old));
    }
    return done;
  }

  /** Gives up the records that have waited too long by the time of the feeder's streams. */
  expire(nowNs: bigint): AssembledRecord[] {
    return this.closeWhere((record) => Math.abs(secondsBetween((record.touchedNs ??= nowNs), nowNs)) > PATIENCE_S);
  }

  /** Gives up the records that have had no part since the previous call. */
  sweep(): AssembledRecord[] {
    const closed = this.closeWhere((record) => record.stalled);
    for (const record of this.open.values()) record.stalled = true;
    return closed;
  }

  flush(): AssembledRecord[] {
    return this.closeWhere(() => true);
  }

  private closeWhere(due: (record: OpenRecord) => boolean): AssembledRecord[] {
    return [...this.open].filter(([, record]) => due(record)).map(([id, record]) => this.close(id, record));
  }

  private check(block: Waveform, { recordId, index, count }: Part, record: OpenRecord, values: number): void {
    const place = `monitor ${this.monitorId}, record ${recordId.slice(0, 80)}, part ${index}`;
    if (count > MAX_PARTS) throw new LimitError(`a record may have ${MAX_PARTS} parts, not ${count}`, place);
    if (!(Number.isInteger(index) && index >= 0 && index < count))
      throw new InputError(`the record has ${count} parts`, place);
    const [other] = record.parts.values();
    if (count !== record.count || (other && other.rateHz !== block.rateHz)) {
      throw new InputError('its rate or its number of parts differs from that of the other parts', place);
    }
    const apart = other ? Math.abs(sampleIndexAt(other, block.startNs)) * Object.keys(block.channels).length : 0;
    if (Math.max(record.values, apart) + values > MAX_VALUES) {
      throw new LimitError(`a record may hold ${MAX_VALUES} values`, place);
    }
  }

  private close(recordId: string, { parts, count }: OpenRecord): AssembledRecord {
    this.open.delete(recordId);
    const missing = Array.from({ length: count }, (_, index) => index).filter((index) => !parts.has(index));
    if (missing.length === 0) this.completed.set(recordId, true);
    const numbers = missing.slice(0, 10).map((index) => index + 1);
    const warning = `${this.monitorId}: ${missing.length} of the record's ${count} parts never came (${numbers.join(', ')})`;
    return { waveform: join([...parts.values()]), warnings: missing.length > 0 ? [warning] : [] };
  }
}

/** Parts are placed by their times, and what none of them covers is marked missing. */
function join(parts: Waveform[]): Waveform {
  const [first] = parts.sort((a, b) => compareNs(a.startNs, b.startNs));
  const offsetOf = (part: Waveform): number => Math.round(sampleIndexAt(first, part.startNs));
  const length = Math.max(...parts.map((part) => offsetOf(part) + sampleCount(part)));
  const channels: Waveform['channels'] = {};
  for (const part of parts) {
    for (const [name, samples] of Object.entries(part.channels)) {
      (channels[name as ChannelName] ??= new Float32Array(length).fill(NaN)).set(samples, offsetOf(part));
    }
  }
  const { startNs, rateHz, details } = first;
  return {
    startNs,
    rateHz,
    synchronised: parts.every((part) => part.synchronised),
    channels,
    ...(details && { details }),
  };
}
