import type { ChannelName } from './waveform.js';
import type { Phasor } from './phasor-frame.js';

/** How badly a fault fits along one line, as chi-squared above the best place. */
export interface MisfitCurve {
  line: string;
  distanceM: number[];
  misfit: number[];
}

export interface PhasorPair {
  monitorId: string;
  channel: ChannelName;
  before: Phasor;
  during: Phasor;
}

export interface WavefrontPick {
  monitorId: string;
  wave: 'aerial' | 'ground' | 'reflection';
  timeNs: bigint;
  uncertaintyNs: number;
  /** The way along the lines from the located place to this monitor. */
  pathM?: number;
  /** Why the pick was left out of the answer. */
  rejected?: string;
}

export interface ImpedanceSpectrum {
  frequencyHz: number[];
  resistanceOhm: number[];
  reactanceOhm: number[];
  fittedResistanceOhm: number;
  fittedInductanceH: number;
}

/** What an engineer needs to check an answer. */
export interface Diagnostics {
  misfit?: MisfitCurve[];
  phasors?: PhasorPair[];
  wavefronts?: WavefrontPick[];
  spectrum?: ImpedanceSpectrum;
}
