/** A departure from a steady state. Both are sample indices. */
export interface Onset {
  /** The end of the first bin that was over its threshold. */
  index: number;
  /** Where the steady state before it began. */
  steadyFrom: number;
  /** A slow rise, noticed long after `index`. */
  gradual?: boolean;
}

/** What the trigger has measured when a trend or a health report is due. */
export type Report =
  | { kind: 'trend'; timeNs: bigint; frequencyHz: number }
  | { kind: 'health'; timeNs: bigint; volts: number; amps: number; missingSamples: number };

/** Event time has reached a sample index. Ticks fall at indices that the data fix, or else carry no news. */
export interface Tick {
  index: number;
  /** Since the previous tick, the wave has repeated its last cycle and no current has been rising. */
  quiet: boolean;
  /** The trigger found this just after `index`. */
  onset?: Onset;
  report?: Report;
  /** No more samples are to be expected for now. */
  last?: boolean;
}
