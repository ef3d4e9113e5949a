import { type ChannelName, type Waveform, addSeconds, secondsBetween } from '#domain';

/** A cache line of 64 bytes holds this many. */
const SAMPLES_PER_LINE = 16;
/** Keeps the compiler from dropping a read whose value is not used. */
const touched = new Float32Array(1);

const REMEMBERED_REPAIRS = 16;

/** The newest samples of one stream. An index counts from the stream's first sample and never wraps. */
export class SampleRing {
  readonly rateHz: number;
  readonly names: readonly ChannelName[];
  /** One row of `capacity` values for each channel. */
  private readonly samples: Float32Array;
  /** The index of the next sample. */
  end = 0;
  /** Of the samples that are appended next. */
  synchronised: boolean;
  /** The index after the last sample that came without a common time base. */
  private unsynchronisedTo = 0;
  private anchorNs: bigint;
  private anchorIndex = 0;
  /** The sum of the clock's steps, and the index of the sample after the latest. */
  clockStepsNs = 0n;
  clockStepIndex = -Infinity;
  private lastStepNs = 0n;
  /** The latest wild samples that were replaced. */
  readonly repairs: { channel: ChannelName; index: number }[] = [];

  constructor(
    first: Waveform & { names?: readonly ChannelName[] },
    private readonly capacity: number,
  ) {
    this.rateHz = first.rateHz;
    this.names = first.names ?? (Object.keys(first.channels) as ChannelName[]);
    this.samples = new Float32Array(this.names.length * capacity);
    this.synchronised = first.synchronised;
    this.anchorNs = first.startNs;
  }

  /** The index of the oldest sample that is still held. */
  get start(): number {
    return Math.max(0, this.end - this.capacity);
  }

  /** Takes samples `from` up to `to` of each channel, in the order of `names`. A channel that is absent is a gap. */
  append(channels: readonly (Float32Array | undefined)[], from: number, to: number): void {
    const { samples, capacity } = this;
    const at = this.slotOf(this.end);
    const fitting = Math.min(to - from, capacity - at);
    // A fleet's rings far exceed the cache. Reads wait for memory many at a time, so the copies then need not.
    for (let slot = at; slot < at + fitting; slot += SAMPLES_PER_LINE)
      for (let n = slot; n < samples.length; n += capacity) touched[0] = samples[n];
    for (let channel = 0, row = 0; row < samples.length; channel++, row += capacity) {
      const source = channels[channel];
      if (!source) samples.fill(NaN, row + at, row + at + fitting);
      else samples.set(fitting === source.length ? source : source.subarray(from, from + fitting), row + at);
    }
    this.end += fitting;
    if (!this.synchronised) this.unsynchronisedTo = this.end;
    if (from + fitting < to) this.append(channels, from + fitting, to);
  }

  /** Copies samples `from` up to `to` of one channel after another. */
  copyRows(from: number, to: number, target: Float32Array, targetAt: number): void {
    const { samples, capacity } = this;
    const at = this.slotOf(from);
    const length = to - from;
    const fitting = Math.min(length, capacity - at);
    for (let row = 0, into = targetAt; row < samples.length; row += capacity, into += length) {
      target.set(samples.subarray(row + at, row + at + fitting), into);
      if (fitting < length) target.set(samples.subarray(row, row + length - fitting), into + fitting);
    }
  }

  /** A copy of samples `from` up to `to`. */
  read(from: number, to: number): Waveform {
    const length = to - from;
    // Allocating costs more than copying, so the channels share their memory.
    const memory = new Float32Array(this.names.length * length);
    this.copyRows(from, to, memory, 0);
    const channels: Waveform['channels'] = {};
    this.names.forEach((name, channel) => (channels[name] = memory.subarray(channel * length, (channel + 1) * length)));
    return { startNs: this.timeNs(from), rateHz: this.rateHz, synchronised: from >= this.unsynchronisedTo, channels };
  }

  /** @param memory Is used for the copy if it is long enough. */
  readChannel(channel: number, from: number, to: number, memory?: Float32Array): Float32Array {
    const { samples, capacity } = this;
    const [row, at] = [channel * capacity, this.slotOf(from)];
    const fitting = Math.min(to - from, capacity - at);
    const copy = memory && memory.length >= to - from ? memory.subarray(0, to - from) : new Float32Array(to - from);
    copy.set(samples.subarray(row + at, row + at + fitting));
    copy.set(samples.subarray(row, row + copy.length - fitting), fitting);
    return copy;
  }

  at(channel: number, index: number): number {
    return this.samples[channel * this.capacity + this.slotOf(index)];
  }

  has(channel: number, index: number): boolean {
    return Number.isFinite(this.at(channel, index));
  }

  set(channel: number, index: number, value: number): void {
    this.samples[channel * this.capacity + this.slotOf(index)] = value;
  }

  /** Replaces a wild sample, and notes it for the captures that hold it. */
  repair(channel: number, index: number, value: number): void {
    this.set(channel, index, value);
    if (this.repairs.push({ channel: this.names[channel], index }) > REMEMBERED_REPAIRS) this.repairs.shift();
  }

  /** Where an index lies in a row. Not `%`, which is slow on an index beyond 32 bits. */
  private slotOf(index: number): number {
    return (index - Math.floor(index / this.capacity) * this.capacity) | 0;
  }

  /** By the monitor's clock as it is now. */
  timeNs(index: number): bigint {
    return addSeconds(this.anchorNs, (index - this.anchorIndex) / this.rateHz);
  }

  /** By the clock as it was for that sample, if it has stepped no more than once since. */
  statedTimeNs(index: number): bigint {
    return this.timeNs(index) - (index < this.clockStepIndex ? this.lastStepNs : 0n);
  }

  /** Fractional. */
  indexAt(timeNs: bigint): number {
    return this.anchorIndex + secondsBetween(this.anchorNs, timeNs) * this.rateHz;
  }

  /** Follows a recorder whose sampling drifts against its time stamps. */
  anchor(index: number, timeNs: bigint): void {
    this.anchorIndex = index;
    this.anchorNs = timeNs;
  }

  /** The next sample has this time. Which of the two clocks was right is not known. */
  stepClock(timeNs: bigint): void {
    this.lastStepNs = timeNs - this.timeNs(this.end);
    this.clockStepsNs += this.lastStepNs;
    this.clockStepIndex = this.end;
    this.unsynchronisedTo = this.end;
    this.anchor(this.end, timeNs);
  }
}

export function copyOf<T extends Waveform>(block: T): T {
  const channels = Object.entries(block.channels).map(([name, samples]) => [name, samples.slice()]);
  return { ...block, channels: Object.fromEntries(channels) };
}
