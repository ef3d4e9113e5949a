import type { RingReader } from './ring-reader.js';

/** The steady state is fitted to three cycles, which end half a cycle before the onset. */
export const CYCLES_BEFORE = 4;
/** Holds the clearing by a fast breaker, and the cycles in which arcing is recognised. */
export const CYCLES_AFTER = 12;
/** 800 kB, which keeps a capture within one message of a broker at its default limit of 1 MB. */
export const MAX_VALUES = 200_000;
/** On either side of the inception, however fast the recorder. */
const MIN_CYCLES = 3;

/** The sample indices that a capture covers. */
export interface CaptureSpan {
  from: number;
  inception: number;
  /** Where its waveform is complete. */
  to: number;
  inceptionNs: bigint;
}

export function captureSpan(reader: RingReader, inception: number, steadyFrom: number): CaptureSpan {
  const affordable = MAX_VALUES / reader.ring.names.length / reader.samplesPerCycle;
  const before = affordable < CYCLES_BEFORE + CYCLES_AFTER ? MIN_CYCLES : CYCLES_BEFORE;
  const after = Math.max(MIN_CYCLES, Math.min(CYCLES_AFTER, affordable - before));
  return {
    from: Math.max(steadyFrom, inception - reader.cycles(before)),
    inception,
    to: inception + reader.cycles(after),
    inceptionNs: reader.timeNs(inception),
  };
}
