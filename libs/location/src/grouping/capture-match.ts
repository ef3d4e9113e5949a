import { type Capture, type Disturbance, evidenceTimeNs, faultedPhases, sampleCount, secondsBetween } from '#domain';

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
/** A fault's near end trips within this time, and leaves the far end to feed all of it. */
const NEAR_END_TRIP_S = 1;

/** How far in time a capture is from the captures of an event, or Infinity when it cannot belong to it. */
export function separationS(capture: Capture, members: readonly Capture[]): number {
  const leastGapS = (among: Capture[]): number => Math.min(...among.map((member) => gapS(capture, member)));
  const witnesses = witnessesAmong(members);
  const isTimely = (each: Capture): boolean => witnesses.some((other) => isFault(other) && isSimultaneous(each, other));
  // A step that joined by its likeness alone gives way to what its monitor saw at the fault's own time.
  const givesWay = (twin: Capture): boolean => isHarmless(twin) && !isTimely(twin) && isTimely(capture);
  const twins = witnesses.filter((member) => isSameSensor(capture, member) && !givesWay(member));
  if (twins.length > 0)
    return leastGapS(twins.filter((twin) => isSecondRecording(capture, twin) || isSequel(twin, capture)));
  const fits = (member: Capture): boolean =>
    isSimultaneous(capture, member) || (gapS(capture, member) <= MOST_CLOCK_ERROR_S && looksAlike(capture, member));
  return members.some(fits) ? leastGapS([...members]) : Infinity;
}

/** An event's captures, less the harmless ones that would hide their monitor's view of the fault's beginning. */
export function witnessesAmong(captures: readonly Capture[]): Capture[] {
  if (!captures.some(isFault)) return [...captures];
  const siblingsOf = (capture: Capture): Capture[] =>
    captures.filter((other) => other !== capture && isSameSensor(capture, other));
  return captures.filter((capture) => {
    const siblings = siblingsOf(capture);
    if (!isHarmless(capture) || siblings.every((sibling) => isSecondRecording(capture, sibling))) return true;
    const faults = captures.filter((other) => isFault(other) && !isSameSensor(capture, other));
    const isTimely = (each: Capture): boolean => faults.some((fault) => isSimultaneous(each, fault));
    if ([capture, ...siblings].some(isTimely)) return isTimely(capture);
    // On a wrong clock, the step is the fault's beginning if another monitor saw that fault begin at a stroke.
    return faults.some((fault) => looksAlike(capture, fault) && !siblingsOf(fault).some(isFaint));
  });
}

function isFault(capture: Capture): boolean {
  return 'disturbance' in capture && capture.disturbance.nature === 'fault';
}

function isHarmless(capture: Capture): boolean {
  return 'disturbance' in capture && capture.disturbance.nature !== 'fault';
}

function isFaint(capture: Capture): boolean {
  return 'disturbance' in capture && capture.disturbance.faintType !== undefined;
}

function isSimultaneous(a: Capture, b: Capture): boolean {
  return gapS(a, b) <= toleranceS(a, b);
}

/** What soon follows a faint step may be the rest of a fault: all of its current, or its end. */
function isSequel(first: Capture, next: Capture): boolean {
  if (!('disturbance' in first && 'disturbance' in next)) return false;
  const afterS = secondsBetween(first.disturbance.inceptionNs, next.disturbance.inceptionNs);
  const isStep = isFaint(first) && first.disturbance.nature !== 'sag';
  const mayFollow = ['fault', 'breaker', 'load'].includes(next.disturbance.nature) && !isFaint(next);
  return isStep && mayFollow && afterS > 0 && afterS <= NEAR_END_TRIP_S;
}

function isSameSensor(a: Capture, b: Capture): boolean {
  return a.monitorId === b.monitorId && a.medium === b.medium;
}

/** A relay's file of a fault that the stream has already shown, say. */
function isSecondRecording(a: Capture, b: Capture): boolean {
  const apartS = gapS(a, b);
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
  if (![a, b].some(isFault) || ![a, b].every((capture) => isFault(capture) || isFaint(capture))) return false;
  if (phasesOf(first) !== phasesOf(second)) return false;
  // Strikes of one joint all look alike.
  if ((first.selfClearing || second.selfClearing) && isSynchronised(a) && isSynchronised(b)) return false;
  const durationsDiffer = Math.abs(durationS(first) - durationS(second)) > SAME_DURATION_S;
  return !durationsDiffer && Math.abs(first.frequencyHz - second.frequencyHz) <= SAME_FREQUENCY_HZ;
}

/** Whether two or three phases also touch the ground may show at one end only. */
function phasesOf({ type, faintType }: Disturbance): string | undefined {
  const named = faintType ?? type;
  return named && faultedPhases(named).join();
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
