import { addSeconds, type ChannelName, type SampleBlock, sampleCount, secondsBetween } from '#domain';
import { type Random, rms } from '#numerics';
import { isCurrent, type SimulatedRecord } from './sensors/recorder.js';

/** A prime, so that the noise never falls into step with the cycle. */
const NOISE_LENGTH = 16_381;
/** After a longer stall, such as a laptop's sleep, the stream shows a gap. */
const MOST_BLOCK_S = 2;

/** What becomes of the state in which an overlaid event ends. */
export interface Recovery {
  holdS: number;
  /** The way back to rest. One of many seconds passes for drifting load. */
  fadeS: number;
}

interface Overlay extends Recovery {
  first: number;
  record: SimulatedRecord;
}

/** An endless stream that costs little: one cycle at rest, repeated under fresh noise, with events laid over it. */
export class MonitorStream {
  private readonly noise: Float32Array;
  private readonly sigmas: { current: number; voltage: number };
  private readonly cycle: number;
  private overlays: Overlay[] = [];
  private position = 0;

  /** @param rest Exactly one cycle, free of noise, stamped with the stream's start. */
  constructor(
    private readonly rest: SimulatedRecord,
    noiseShare: number,
    private readonly random: Random,
  ) {
    const level = (current: boolean): number =>
      Math.max(0, ...this.channels().flatMap(([name, samples]) => (isCurrent(name) === current ? [rms(samples)] : [])));
    this.cycle = sampleCount(rest);
    this.noise = new Float32Array(NOISE_LENGTH).map(() => random.normal());
    this.sigmas = { current: noiseShare * level(true), voltage: noiseShare * level(false) };
  }

  /** Plays what changes in a noise-free record of the same recorder, from the next cycle on. Returns when that is. */
  play(record: SimulatedRecord, recovery: Recovery): bigint {
    const first = Math.ceil(this.position / this.cycle) * this.cycle;
    this.overlays.push({ ...recovery, first, record });
    return this.timeOf(first);
  }

  /** The samples that have not been given yet, up to an instant. */
  until(timeNs: bigint): SampleBlock | undefined {
    const { rateHz } = this.rest;
    const end = Math.floor(secondsBetween(this.rest.startNs, timeNs) * rateHz);
    const from = Math.max(this.position, end - Math.round(MOST_BLOCK_S * rateHz));
    if (end <= from) return undefined;
    const channels = this.channels().map(([name, cycle]) => {
      const sigma = isCurrent(name) ? this.sigmas.current : this.sigmas.voltage;
      const offset = Math.floor(this.random.uniform(0, NOISE_LENGTH));
      const samples = new Float32Array(end - from);
      for (let k = 0; k < samples.length; k++) {
        samples[k] = cycle[(from + k) % cycle.length] + sigma * this.noise[(offset + k) % NOISE_LENGTH];
      }
      for (const overlay of this.overlays) this.addOverlay(samples, from, name, overlay);
      return [name, samples] as const;
    });
    this.position = end;
    this.overlays = this.overlays.filter(
      (overlay) => end < overlay.first + sampleCount(overlay.record) + (overlay.holdS + overlay.fadeS) * rateHz,
    );
    return { ...this.rest, startNs: this.timeOf(from), channels: Object.fromEntries(channels) };
  }

  private addOverlay(
    samples: Float32Array,
    from: number,
    name: ChannelName,
    { first, record, holdS, fadeS }: Overlay,
  ): void {
    const { cycle } = this;
    const played = record.channels[name];
    for (let k = Math.max(0, first - from); played && k < samples.length; k++) {
      const index = from + k - first;
      const beyond = index - played.length;
      const fadingS = beyond / record.rateHz - holdS;
      const weight = fadingS < 0 ? 1 : fadingS < fadeS ? 1 - fadingS / fadeS : 0;
      samples[k] +=
        weight * (played[beyond < 0 ? index : played.length - cycle + (beyond % cycle)] - played[index % cycle]);
    }
  }

  private channels(): [ChannelName, Float32Array][] {
    return Object.entries(this.rest.channels) as [ChannelName, Float32Array][];
  }

  private timeOf(index: number): bigint {
    return addSeconds(this.rest.startNs, index / this.rest.rateHz);
  }
}
