import { CURRENT_CHANNELS, type ChannelName, VOLTAGE_CHANNELS } from '#domain';
import type { SampleRing } from './sample-ring.js';
import { floorOf } from './smoothness.js';

/** A channel that stops below this fraction of its peak may have been switched off, and shows its offset. */
const MIN_FROZEN_FRACTION = 0.05;
/** A fault that a breaker clears lasts three cycles or more, so a shorter run of NaN cannot hide one. */
const MIN_NAN_CYCLES = 3;
/** Samples are appended in steps of two cycles at most, so a longer run than this has been looked at before. */
const MAX_RUN_CYCLES = MIN_NAN_CYCLES + 3;
const PHASE_CHANNELS: readonly ChannelName[] = [...VOLTAGE_CHANNELS, ...CURRENT_CHANNELS];

/**
 * Finds the live channels that stick at one value for a cycle, as when a converter hangs, or at NaN for three.
 * Their samples become gaps.
 */
export class FrozenChannels {
  /** By channel. */
  private readonly stuckAt = new Map<number, number>();

  /** @param stuck Is given the name of each channel for as long as it is stuck. */
  constructor(
    private readonly ring: SampleRing,
    private readonly cycle: number,
    private readonly stuck: Set<ChannelName>,
  ) {}

  get isAnyFrozen(): boolean {
    return this.stuckAt.size > 0;
  }

  /** Looks at the samples from index `from` on, which have just been appended. */
  erase(from: number): void {
    const { ring, stuckAt } = this;
    ring.names.forEach((name, channel) => {
      const value = stuckAt.get(channel);
      let index = value === undefined ? this.find(channel) : from;
      if (index === undefined) return;
      const stuckValue = value ?? ring.at(channel, index);
      while (index < ring.end && Object.is(ring.at(channel, index), stuckValue)) ring.set(channel, index++, NaN);
      if (index < ring.end) stuckAt.delete(channel);
      else stuckAt.set(channel, stuckValue);
      this.stuck.add(name);
    });
  }

  /** The index from which a channel has been stuck. */
  private find(channel: number): number | undefined {
    const { ring, cycle } = this;
    const value = ring.at(channel, ring.end - 1);
    const isNaN = Number.isNaN(value);
    if (value === 0 || (isNaN && !PHASE_CHANNELS.includes(ring.names[channel]))) return undefined;
    const earliest = Math.max(ring.start + cycle, ring.end - MAX_RUN_CYCLES * cycle);
    let from = ring.end;
    while (from > earliest && Object.is(ring.at(channel, from - 1), value)) from--;
    if (ring.end - from < (isNaN ? MIN_NAN_CYCLES : 1) * cycle) return undefined;
    const before = ring.readChannel(channel, from - cycle, from);
    const [low, high] = [before.reduce((a, b) => Math.min(a, b)), before.reduce((a, b) => Math.max(a, b))];
    const wasLive = Math.min(-low, high) > floorOf(ring.names[channel]);
    return wasLive && !(Math.abs(value) < MIN_FROZEN_FRACTION * Math.max(-low, high)) ? from : undefined;
  }
}

/** The channels of a block in which nothing moves, less those that read about zero, as on a dead line. */
export function channelsWithoutSignal(names: readonly ChannelName[], rows: readonly Float32Array[]): ChannelName[] {
  const isStill = rows.every((samples) => samples.every((value) => Object.is(value, samples[0])));
  return isStill ? names.filter((name, channel) => !(Math.abs(rows[channel][0]) <= floorOf(name))) : [];
}
