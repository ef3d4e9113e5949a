import { type ChannelName, type Waveform, addSeconds, secondsBetween } from '#domain';

/** The newest samples of one stream. An index counts from the stream's first sample and never wraps. */
export class SampleRing {
  readonly rateHz: number;
  readonly names: ChannelName[];
  readonly buffers: Float32Array[];
  /** The index of the next sample. */
  end = 0;
  synchronised: boolean;
  private anchorNs: bigint;
  private anchorIndex = 0;

  constructor(
    first: Waveform,
    readonly capacity: number,
  ) {
    this.rateHz = first.rateHz;
    this.names = Object.keys(first.channels) as ChannelName[];
    this.buffers = this.names.map(() => new Float32Array(capacity));
    this.synchronised = first.synchronised;
    this.anchorNs = first.startNs;
  }

  /** Takes samples `from` up to `to` of each channel, or as many missing ones. They must fit the ring. */
  append(channels: Waveform['channels'] | undefined, from: number, to: number): void {
    const at = this.end % this.capacity;
    const fitting = Math.min(to - from, this.capacity - at);
    for (let channel = 0; channel < this.names.length; channel++) {
      const buffer = this.buffers[channel];
      const samples = channels?.[this.names[channel]];
      if (!samples) buffer.fill(NaN, at, at + fitting).fill(NaN, 0, to - from - fitting);
      else if (fitting === samples.length) buffer.set(samples, at);
      else {
        buffer.set(samples.subarray(from, from + fitting), at);
        buffer.set(samples.subarray(from + fitting, to), 0);
      }
    }
    this.end += to - from;
  }

  /** A copy of samples `from` up to `to`. */
  read(from: number, to: number): Waveform {
    const at = from % this.capacity;
    const fitting = Math.min(to - from, this.capacity - at);
    const channels: Waveform['channels'] = {};
    this.buffers.forEach((buffer, channel) => {
      const samples = new Float32Array(to - from);
      samples.set(buffer.subarray(at, at + fitting));
      samples.set(buffer.subarray(0, to - from - fitting), fitting);
      channels[this.names[channel]] = samples;
    });
    return { startNs: this.timeNs(from), rateHz: this.rateHz, synchronised: this.synchronised, channels };
  }

  timeNs(index: number): bigint {
    return addSeconds(this.anchorNs, (index - this.anchorIndex) / this.rateHz);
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
}
