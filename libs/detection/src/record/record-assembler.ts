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
import type { Replayable } from '../pipeline/replay-point.js';
import { isSameRate } from '../stream/rate.js';
import { copyOf } from '../stream/sample-ring.js';

export type RecordPart = SampleBlock & Required<Pick<SampleBlock, 'part'>>;

/** How far one of the feeder's streams has come, by that monitor's own clock. */
export interface StreamClock {
  monitorId: string;
  nowNs: bigint;
}

export interface AssembledRecord {
  waveform: Waveform;
  warnings: string[];
}

interface OpenRecord {
  count: number;
  parts: Map<number, Waveform>;
  values: number;
  /** Each streaming monitor's time when the last part came. Their clocks need not agree. */
  touchedNs: Map<string, bigint>;
  stalled: boolean;
}

/** These limits, and their use, are in docs/limits.md. */
const MAX_PARTS = 4096;
/** 128 MB, for all the unfinished records of a monitor together. */
const MAX_VALUES = 32_000_000;
const MAX_OPEN = 4;
/** A record is given up once the feeder's streams have run on this long without another part of it. */
const PATIENCE_S = 5;
/** A record is cut where its gaps would exceed this many times its samples, so that few bytes cannot claim much memory. */
const MAX_GAPS_OVER_SAMPLES = 8;
const REMEMBERED_RECORDS = 64;

/** Puts one monitor's finite records together from their parts, which may come repeated and in any order. */
export class RecordAssembler implements Replayable {
  private readonly open = new Map<string, OpenRecord>();
  private readonly completed = new BoundedMap<string, true>(REMEMBERED_RECORDS);

  constructor(private readonly monitorId: string) {}

  get replayFromNs(): bigint | undefined {
    const starts = [...this.open.values()].flatMap(({ parts }) => [...parts.values()].map(({ startNs }) => startNs));
    return starts.sort(compareNs)[0];
  }

  get isIdle(): boolean {
    return this.open.size === 0;
  }

  /** Throws for a part that cannot belong to its record. */
  check(block: RecordPart): void {
    const { recordId, index, count } = block.part;
    const place = `monitor ${this.monitorId}, record ${recordId.slice(0, 80)}, part ${index}`;
    if (count > MAX_PARTS) throw new LimitError(`a record may have ${MAX_PARTS} parts, not ${count}`, place);
    if (!(Number.isInteger(index) && index >= 0 && index < count))
      throw new InputError(`the record has ${count} parts`, place);
    const record = this.open.get(recordId);
    const [other] = record?.parts.values() ?? [];
    if (other && (count !== record?.count || !isSameRate(block.rateHz, other.rateHz))) {
      throw new InputError('its rate or its number of parts differs from that of the other parts', place);
    }
    const apart = other ? Math.abs(sampleIndexAt(other, block.startNs)) * Object.keys(block.channels).length : 0;
    if (Math.max(record?.values ?? 0, apart) + valuesOf(block) > MAX_VALUES) {
      throw new LimitError(`a record may hold ${MAX_VALUES} values`, place);
    }
  }

  /** Takes a part that has passed `check`. Returns the records that it completes or pushes out. */
  add(block: RecordPart): AssembledRecord[] {
    const { recordId, index, count } = block.part;
    const record = this.open.get(recordId) ?? {
      count,
      parts: new Map(),
      values: 0,
      touchedNs: new Map(),
      stalled: false,
    };
    if (record.parts.has(index) || (count > 1 && this.completed.has(recordId))) return [];
    record.parts.set(index, copyOf(block));
    record.values += valuesOf(block);
    record.touchedNs.clear();
    record.stalled = false;
    this.open.set(recordId, record);
    const done = record.parts.size === count ? this.close(recordId, record) : [];
    for (const [oldId, old] of this.open) {
      const held = [...this.open.values()].reduce((total, other) => total + other.values, 0);
      if (this.open.size > MAX_OPEN || held > MAX_VALUES) done.push(...this.close(oldId, old));
    }
    return done;
  }

  /** Gives up the records that have waited too long by one stream's time. */
  expire({ monitorId, nowNs }: StreamClock): AssembledRecord[] {
    return this.closeWhere(({ touchedNs }) => {
      const waitedS = secondsBetween(touchedNs.get(monitorId) ?? nowNs, nowNs);
      // A jump of that stream's clock is no time waited.
      const hasJumped = waitedS < -PATIENCE_S || waitedS > 2 * PATIENCE_S;
      if (hasJumped || !touchedNs.has(monitorId)) touchedNs.set(monitorId, nowNs);
      return !hasJumped && waitedS > PATIENCE_S;
    });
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
    return [...this.open].filter(([, record]) => due(record)).flatMap(([id, record]) => this.close(id, record));
  }

  private close(recordId: string, { parts, count }: OpenRecord): AssembledRecord[] {
    this.open.delete(recordId);
    const missing = Array.from({ length: count }, (_, index) => index).filter((index) => !parts.has(index));
    if (missing.length === 0) this.completed.set(recordId, true);
    const numbers = missing.slice(0, 10).map((index) => index + 1);
    const warning = `${this.monitorId}: ${missing.length} of the record's ${count} parts never came (${numbers.join(', ')})`;
    const warnings = missing.length > 0 ? [warning] : [];
    const stretches = stretchesOf([...parts.values()]);
    if (stretches.length > 1)
      warnings.push(`${this.monitorId}: the record's parts lie far apart, and are analysed apart`);
    return stretches.map((stretch) => ({ waveform: join(stretch), warnings }));
  }
}

function valuesOf(block: Waveform): number {
  return sampleCount(block) * Object.keys(block.channels).length;
}

/** The parts in the order of their times, cut wherever joining the next would leave mostly gaps. */
function stretchesOf(parts: Waveform[]): Waveform[][] {
  const stretches: Waveform[][] = [];
  let samples = 0;
  for (const part of parts.sort((a, b) => compareNs(a.startNs, b.startNs))) {
    const stretch = stretches.at(-1);
    const gaps = stretch ? sampleIndexAt(stretch[0], part.startNs) - samples : Infinity;
    samples += sampleCount(part);
    if (gaps <= MAX_GAPS_OVER_SAMPLES * samples) stretch?.push(part);
    else {
      stretches.push([part]);
      samples = sampleCount(part);
    }
  }
  return stretches;
}

/** Parts are placed by their times, and what none of them covers is marked missing. */
function join(parts: Waveform[]): Waveform {
  const [first] = parts;
  // From one part to the next, so that a stated rate that is slightly off cannot add up to a gap.
  const offsets = [0];
  for (let n = 1; n < parts.length; n++)
    offsets.push(offsets[n - 1] + Math.round(sampleIndexAt(parts[n - 1], parts[n].startNs)));
  const length = Math.max(...parts.map((part, n) => offsets[n] + sampleCount(part)));
  const channels: Waveform['channels'] = {};
  for (const [n, part] of parts.entries()) {
    for (const [name, samples] of Object.entries(part.channels)) {
      (channels[name as ChannelName] ??= new Float32Array(length).fill(NaN)).set(samples, offsets[n]);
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
