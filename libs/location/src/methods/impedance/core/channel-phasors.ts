import type { ChannelName } from '#domain';
import type { Complex } from '#numerics';

/** One channel's RMS phasors. Angles are against a cosine that peaks at the capture's inception. */
export interface ChannelPhasors {
  before: Complex;
  during: Complex;
  /** One standard deviation of `during`, from noise and from what has not settled. */
  error: number;
}

export type PhasorsByChannel = Partial<Record<ChannelName, ChannelPhasors>>;

/** Seconds after the inception. */
export type Window = [fromS: number, toS: number];
