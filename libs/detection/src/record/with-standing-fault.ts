import { type Capture, evidenceTimeNs, secondsBetween } from '#domain';
import type { MonitorContext } from '../output.js';
import { type PhasorTrack, STEPS_PER_CYCLE } from './phasor-track.js';
import { findStandingFault } from './standing-fault.js';

const SAME_INCEPTION_CYCLES = 0.2;
/** A fault's first cycles, and those in which the feeder recovers from it, are changes that the trigger sees too. */
const SETTLING_CYCLES = 3;

/**
 * Adds a fault that the record starts with, or that grows. The trigger took that fault for the healthy state, so what
 * it made of the fault's course and its end is void.
 */
export function withStandingFault(found: Capture[], track: PhasorTrack, context: MonitorContext): Capture[] {
  const standing = findStandingFault(track, context);
  if (!standing) return found;
  const { inceptionNs, segments, type } = standing.disturbance;
  const cyclesFrom = (timeNs: bigint, capture: Capture): number =>
    secondsBetween(timeNs, evidenceTimeNs(capture)) * context.settings.nominalHz;
  const faults = found.flatMap((capture) =>
    capture.medium === 'waveform' && capture.disturbance.nature === 'fault' ? [capture] : [],
  );
  // Past the first cycles, such a fault is dated only to a cycle.
  const isLate = inceptionNs >= track.timeNs(STEPS_PER_CYCLE);
  if (faults.some((capture) => cyclesFrom(inceptionNs, capture) < (isLate ? SETTLING_CYCLES : SAME_INCEPTION_CYCLES)))
    return found;

  const last = segments[segments.length - 1];
  const isAfter = (capture: Capture): boolean =>
    last.state === 'healthy' && cyclesFrom(last.startNs, capture) > SETTLING_CYCLES;
  const firstEndNs = segments.find(({ state }) => state !== 'fault')?.startNs;
  // A tree that flashes over, or a second phase that goes to earth, has a start from which it can be located.
  const flashover = faults.find(
    (capture) =>
      capture.disturbance.direction === 'forward' &&
      capture.disturbance.peakCurrentA > standing.disturbance.peakCurrentA &&
      cyclesFrom(inceptionNs, capture) > SETTLING_CYCLES &&
      (firstEndNs === undefined || cyclesFrom(firstEndNs, capture) < -1),
  );
  if (flashover?.disturbance.type === type && flashover)
    return found.filter((capture) => capture === flashover || isAfter(capture));
  const isApart = (capture: Capture): boolean =>
    capture === flashover || isAfter(capture) || cyclesFrom(inceptionNs, capture) < -SETTLING_CYCLES;
  return [standing, ...found.filter(isApart)];
}
