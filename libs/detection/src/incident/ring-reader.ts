import type { ChannelName, Waveform } from '#domain';
import { type Waves, listQuantities, wavesOf } from '../quantities.js';
import type { SampleRing } from '../stream/sample-ring.js';
import type { Onset } from '../stream/tick.js';

/** How far before an onset a stretch without a gap is looked for. */
export const LOOK_BACK_CYCLES = 12;
/** A straight line across so short a gap leaves the phasors good enough to classify by. */
const BRIDGED_CYCLES = 1 / 8;

/** Reads stretches of a ring for analysis. Captures are read from the ring itself, and keep their gaps. */
export class RingReader {
  readonly samplesPerCycle: number;
  private readonly names: ChannelName[];
  private readonly clockStepsNs: bigint;

  /** A channel with no sample at all in the steady state before the onset is taken to be out of service. */
  constructor(
    readonly ring: SampleRing,
    nominalHz: number,
    { index, steadyFrom }: Onset,
  ) {
    this.samplesPerCycle = ring.rateHz / nominalHz;
    this.clockStepsNs = ring.clockStepsNs;
    const from = Math.max(steadyFrom, index - this.cycles(LOOK_BACK_CYCLES));
    const isSampled = (channel: number): boolean => {
      for (let n = from; n < index; n++) if (ring.has(channel, n)) return true;
      return false;
    };
    this.names = ring.names.filter((_, channel) => isSampled(channel));
  }

  /** By the clock as it was at the onset, so that a step of it cannot disorder an incident's stages. */
  timeNs(index: number): bigint {
    return this.ring.timeNs(index) - (this.ring.clockStepsNs - this.clockStepsNs);
  }

  /** The inverse of `timeNs`, and fractional. */
  indexAt(timeNs: bigint): number {
    return this.ring.indexAt(timeNs + (this.ring.clockStepsNs - this.clockStepsNs));
  }

  /** In whole samples. */
  cycles(count: number): number {
    return Math.round(count * this.samplesPerCycle);
  }

  /** The index of the first sample from `from` on that a channel lacks, or else `to`. */
  unbrokenTo(from: number, to: number): number {
    const channels = this.names.map((name) => this.ring.names.indexOf(name));
    let index = from;
    while (index < to && channels.every((channel) => this.ring.has(channel, index))) index++;
    return index;
  }

  /** Undefined when the stretch has a gap. */
  read(from: number, to: number): Waves | undefined {
    if (from < 0 || to <= from) return undefined;
    const all = this.ring.read(from, to).channels;
    const channels: Waveform['channels'] = {};
    for (const name of this.names) {
      const samples = all[name];
      if (!samples || !bridgeGaps(samples, this.cycles(BRIDGED_CYCLES))) return undefined;
      channels[name] = samples;
    }
    const waves = wavesOf(channels, to - from);
    return listQuantities(waves).length > 0 ? waves : undefined;
  }
}

/** Returns false at a gap that is too long. */
function bridgeGaps(samples: Float32Array, longest: number): boolean {
  for (let from = 0; from < samples.length; from++) {
    if (Number.isFinite(samples[from])) continue;
    let to = from;
    while (to < samples.length && !Number.isFinite(samples[to])) to++;
    if (to - from > longest || to - from === samples.length) return false;
    const left = samples[from - 1] ?? samples[to];
    const slope = ((samples[to] ?? left) - left) / (to - from + 1);
    for (let n = from; n < to; n++) samples[n] = left + slope * (n - from + 1);
    from = to;
  }
  return true;
}
