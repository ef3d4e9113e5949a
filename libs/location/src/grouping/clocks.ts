import { type Capture, evidenceTimeNs, sourceOf } from '#domain';
import { leastBy } from '#numerics';
import { byTime } from './open-event.js';

export function isSynchronised(capture: Capture): boolean {
  return capture.medium === 'phasor'
    ? capture.frames.every((frame) => frame.synchronised)
    : capture.waveform.synchronised;
}

/** From the most trusted. A stream's clock is watched all the time; a file only gives its own word, or none. */
export const CLOCKS = { stream: 0, stated: 1, unstated: 2, adrift: 3, undated: 4 } as const;

export function clockOf(capture: Capture): number {
  const source = sourceOf(capture);
  if (source?.undated) return CLOCKS.undated;
  if ('waveform' in capture && capture.waveform.details?.clockUnstated) return CLOCKS.unstated;
  if (!isSynchronised(capture)) return CLOCKS.adrift;
  return source ? CLOCKS.stated : CLOCKS.stream;
}

/** When an event began by the best of its captures' clocks, and which kind of clock that is. */
export function datingOf(captures: readonly Capture[]): { timeNs: bigint; clock: number } | undefined {
  const best = leastBy(captures.toSorted(byTime), clockOf);
  return best && { timeNs: evidenceTimeNs(best), clock: clockOf(best) };
}
