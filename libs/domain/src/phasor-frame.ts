import type { ChannelName, Origin } from './waveform.js';

/** An RMS phasor, against a cosine at nominal frequency that peaks on each UTC second. */
export interface Phasor {
  re: number;
  im: number;
}

export interface PhasorFrame extends Origin {
  timeNs: bigint;
  frequencyHz: number;
  synchronised: boolean;
  phasors: Partial<Record<ChannelName, Phasor>>;
}
