import { CURRENT_CHANNELS, type ChannelName, VOLTAGE_CHANNELS } from '#domain';
import type { SampleRing } from './sample-ring.js';
import { floorOf } from './smoothness.js';

/** A channel that stops below this fraction of its peak may have been switched off, and shows its offset. */
const MIN_FROZEN_FRACTION = 0.05;
const PHASE_CHANNELS: readonly ChannelName[] = [...VOLTAGE_CHANNELS, ...CURRENT_CHANNELS];

/** Turns into gaps the samples of a live channel that has stuck at one value for a cycle, as when a converter hangs. */
export class FrozenChannels {
  /** By channel. */
  private readonly stuckAt = new Map<number, number>();

  constructor(
    private readonly ring: SampleRing,
    private readonly cycle: number,
  ) {}

  get isAnyFrozen(): boolean {
    return this.stuckAt.size > 0;
  }

  /** Looks at the samples from index `from` on, which have just been appended. */
  erase(from: number): void {
    const { ring } = this;
    for (let channel = 0; channel < ring.names.length; channel++) {
      const value = this.stuckAt.get(channel);
      if (value === undefined) this.find(channel);
      else {
        let index = from;
        while (index < ring.end && ring.at(channel, index) === value) ring.set(channel, index++, NaN);
        if (index < ring.end) this.stuckAt.delete(channel);
      }
    }
  }

  private find(channel: number): void {
    const { ring, cycle } = this;
    const value = ring.at(channel, ring.end - 1);
    if (value === 0) return;
    // Samples come in steps of two cycles at most, so a run that is longer than four has been looked at before.
    const earliest = Math.max(ring.start + cycle, ring.end - 4 * cycle);
    let from = ring.end;
    while (from > earliest && ring.at(channel, from - 1) === value) from--;
    if (ring.end - from < cycle) return;
    const before = ring.readChannel(channel, from - cycle, from);
    const [low, high] = [before.reduce((a, b) => Math.min(a, b)), before.reduce((a, b) => Math.max(a, b))];
    const wasLive = Math.min(-low, high) > floorOf(ring.names[channel]);
    if (!wasLive || Math.abs(value) < MIN_FROZEN_FRACTION * Math.max(-low, high)) return;
    for (let index = from; index < ring.end; index++) ring.set(channel, index, NaN);
    this.stuckAt.set(channel, value);
  }
}

/** What keeps the samples `from` up to `to` from showing a fault, in words for an alarm. */
export function signalProblem(ring: SampleRing, from: number, to: number): string | undefined {
  const isConstant = (channel: number): boolean => {
    const first = ring.at(channel, from);
    for (let n = from + 1; n < to; n++) if (!Object.is(ring.at(channel, n), first)) return false;
    return true;
  };
  const constant = ring.names.filter((_, channel) => isConstant(channel));
  const valueOf = (name: ChannelName): number => ring.at(ring.names.indexOf(name), from);
  const areAllConstant = constant.length === ring.names.length;
  const unusable = constant.filter((name) =>
    areAllConstant
      ? !(Math.abs(valueOf(name)) <= floorOf(name))
      : PHASE_CHANNELS.includes(name) && !Number.isFinite(valueOf(name)),
  );
  return unusable.length > 0 ? `The samples of ${unusable.join(', ')} are missing or frozen.` : undefined;
}
