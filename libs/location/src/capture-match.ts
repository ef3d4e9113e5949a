import { type Capture, type Disturbance, evidenceTimeNs, sampleCount, secondsBetween } from '#domain';

/** A far monitor may notice a weak fault about a cycle late. */
const SAME_INCEPTION_S = 0.025;
/** The slowest PMU stream, 10 frames a second, blurs an inception this much. */
const SAME_PHASOR_INCEPTION_S = 0.15;
/** One monitor tells strikes half a cycle apart, so only a second recording of one instant is this close. */
const SAME_MONITOR_S = 0.003;
/** A pulse that a disturbance asked for follows within this time. */
const PULSE_AFTER_S = 5;
/** How far apart two recorders' free-running clocks may be. */
export const MOST_CLOCK_ERROR_S = 30;
const SAME_FREQUENCY_HZ = 0.1;
const SAME_DURATION_S = 0.1;

/** How far in time a capture is from the captures of an event, or Infinity when it cannot belong to it. */
export function separationS(capture: Capture, members: readonly Capture[]): number {
  const gapsS = members.map((member) => gapS(capture, member));
  const twin = members.findIndex((member) => isSameSensor(capture, member));
  if (twin >= 0) return isSecondRecording(capture, members[twin], gapsS[twin]) ? gapsS[twin] : Infinity;
  const fits = (member: Capture, index: number): boolean =>
    gapsS[index] <= toleranceS(capture, member) || (gapsS[index] <= MOST_CLOCK_ERROR_S && looksAlike(capture, member));
  return members.some(fits) ? Math.min(...gapsS) : Infinity;
}

function isSameSensor(a: Capture, b: Capture): boolean {
  return a.monitorId === b.monitorId && a.medium === b.medium;
}

/** A relay's file of a fault that the stream has already shown, say. */
function isSecondRecording(a: Capture, b: Capture, apartS: number): boolean {
  if (a.medium !== 'waveform' || b.medium !== 'waveform') return apartS === 0;
  const otherRecorder = a.waveform.rateHz !== b.waveform.rateHz;
  return apartS <= SAME_MONITOR_S || (otherRecorder && apartS <= MOST_CLOCK_ERROR_S && looksAlike(a, b));
}

/** A burst or pulse has no inception yet, so the whole of its record counts as its time. */
function gapS(a: Capture, b: Capture): number {
  const startsApartS = secondsBetween(evidenceTimeNs(a), evidenceTimeNs(b));
  return Math.max(0, startsApartS - spanS(a), -startsApartS - spanS(b));
}

function spanS(capture: Capture): number {
  return 'disturbance' in capture ? 0 : sampleCount(capture.waveform) / capture.waveform.rateHz;
}

function toleranceS(a: Capture, b: Capture): number {
  if (a.medium === 'pulse') return evidenceTimeNs(a) > evidenceTimeNs(b) ? PULSE_AFTER_S : SAME_INCEPTION_S;
  if (b.medium === 'pulse') return toleranceS(b, a);
  return a.medium === 'phasor' || b.medium === 'phasor' ? SAME_PHASOR_INCEPTION_S : SAME_INCEPTION_S;
}

/** Most files do not say whether their clock was right, so likeness has to stand in for time. */
function looksAlike(a: Capture, b: Capture): boolean {
  if (!('disturbance' in a && 'disturbance' in b)) return false;
  const [first, second] = [a.disturbance, b.disturbance];
  if (first.nature !== 'fault' || second.nature !== 'fault' || first.type !== second.type) return false;
  // Strikes of one joint all look alike.
  if ((first.selfClearing || second.selfClearing) && isSynchronised(a) && isSynchronised(b)) return false;
  const durationsDiffer = Math.abs(durationS(first) - durationS(second)) > SAME_DURATION_S;
  return !durationsDiffer && Math.abs(first.frequencyHz - second.frequencyHz) <= SAME_FREQUENCY_HZ;
}

function isSynchronised(capture: Capture): boolean {
  return capture.medium === 'phasor'
    ? capture.frames.every((frame) => frame.synchronised)
    : capture.waveform.synchronised;
}

/** NaN while the fault outlasts the data. */
function durationS({ inceptionNs, segments }: Disturbance): number {
  const endNs = segments[0]?.endNs;
  return endNs === undefined ? NaN : secondsBetween(inceptionNs, endNs);
}
