import {
  type Capture,
  type Disturbance,
  evidenceTimeNs,
  faultedPhases,
  sampleCount,
  secondsBetween,
  sourceOf,
  MOST_CLOCK_DRIFT_S,
} from '#domain';
import { CLOCKS, clockOf, isSynchronised } from './clocks.js';
import { correlationOf } from './likeness.js';
import { isSameSequence } from './shots.js';

/** A far monitor may notice a weak fault about a cycle late. */
const SAME_INCEPTION_S = 0.025;
/** The slowest PMU stream, 10 frames a second, blurs an inception this much. */
const SAME_PHASOR_INCEPTION_S = 0.15;
/** One monitor tells strikes half a cycle apart, so only a second recording of one instant is this close. */
const SAME_MONITOR_S = 0.003;
/** A pulse that a disturbance asked for follows within this time. */
const PULSE_AFTER_S = 5;
/** Up to this far apart, the verdicts of two recorders are enough to match them. Beyond it, their waveforms must. */
export const MOST_CLOCK_ERROR_S = 30;
/** The furthest zone from UTC, and a drift on top of it. */
export const MOST_CLOCK_OFFSET_S = 14.25 * 3600;
/** Zones are whole quarters of an hour apart. */
const ZONE_STEP_S = 900;
/** A fault that begins 25 degrees further along the wave falls below this. */
const LEAST_CORRELATION = 0.9;
/** How much the peak current differs when a record is saved in another format, and between monitors in series. */
const SAME_COPY_FRACTION = 0.002;
const IN_SERIES_FRACTION = 0.1;
/** A fault's end is found to within a cycle. */
const SAME_END_S = 0.025;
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
  const isOfTwin = (twin: Capture): boolean =>
    isSecondRecording(capture, twin) ||
    isSequel(twin, capture) ||
    isLaterShot(capture, twin) ||
    isSameSequence(capture, twin, twins);
  if (twins.length > 0) return leastGapS(twins.filter(isOfTwin));
  const fits = (member: Capture): boolean =>
    isSimultaneous(capture, member) || isLaterShot(capture, member) || matchesAcrossClocks(capture, member);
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
    if (siblings.some((sibling) => isSameSequence(capture, sibling, siblings))) return true;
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
  const [own, other] = [sourceOf(a), sourceOf(b)];
  // A clock that stands still, or no clock at all, gives different faults one time.
  if (own && other && (own.undated || other.undated)) return false;
  if (own && other && !otherRecorder && a.waveform.details?.filtered === b.waveform.details?.filtered) {
    const isSameSize = Math.abs(a.disturbance.peakCurrentA / b.disturbance.peakCurrentA - 1) <= SAME_COPY_FRACTION;
    return apartS <= SAME_MONITOR_S && isSameSize && a.disturbance.type === b.disturbance.type;
  }
  return apartS <= SAME_MONITOR_S || ((otherRecorder || Boolean(own && other)) && matchesAcrossClocks(a, b));
}

/** The inception, and each later time at which the fault came back. */
export function faultStartsOf(capture: Capture): bigint[] {
  const segments = 'disturbance' in capture ? capture.disturbance.segments : [];
  const returns = segments.filter(({ state }, at) => at > 0 && state === 'fault' && segments[at - 1].state !== 'fault');
  return [evidenceTimeNs(capture), ...returns.map(({ startNs }) => startNs)];
}

/** A file of one shot, and a stream or a long record that holds the whole sequence. */
function isLaterShot(a: Capture, b: Capture): boolean {
  const isIn = (whole: Capture, shot: Capture): boolean =>
    sourceOf(shot) !== undefined &&
    faultStartsOf(whole)
      .slice(1)
      .some((startNs) => Math.abs(secondsBetween(startNs, evidenceTimeNs(shot))) <= toleranceS(a, b));
  return isIn(a, b) || isIn(b, a);
}

/** The more a clock would have to be wrong by, the more the two must have in common. */
function matchesAcrossClocks(a: Capture, b: Capture): boolean {
  const apartS = gapS(a, b);
  if (apartS <= MOST_CLOCK_ERROR_S) return looksAlike(a, b);
  if (apartS > MOST_CLOCK_OFFSET_S || a.medium !== 'waveform' || b.medium !== 'waveform') return false;
  const clock = Math.max(clockOf(a), clockOf(b));
  if (![a, b].some(sourceOf) || clock === CLOCKS.undated || !isSameKind(a, b)) return false;
  const fromZoneS = Math.abs(apartS - ZONE_STEP_S * Math.round(apartS / ZONE_STEP_S));
  if (fromZoneS > SAME_INCEPTION_S) {
    if (a.disturbance.selfClearing || b.disturbance.selfClearing) return false;
    if (clock <= CLOCKS.stated && apartS > MOST_CLOCK_DRIFT_S && fromZoneS > MOST_CLOCK_ERROR_S) return false;
    // Each end of a line has its own breaker, but monitors in series see one.
    const inSeries = Math.abs(Math.log(a.disturbance.peakCurrentA / b.disturbance.peakCurrentA)) < IN_SERIES_FRACTION;
    if (inSeries && Math.abs(durationS(a.disturbance) - durationS(b.disturbance)) > SAME_END_S) return false;
  }
  return correlationOf(a, b) >= LEAST_CORRELATION;
}

/** A burst or pulse has no inception yet, so the whole of its record counts as its time. */
function gapS(a: Capture, b: Capture): number {
  const startsApartS = secondsBetween(evidenceTimeNs(a), evidenceTimeNs(b));
  return Math.max(0, startsApartS - spanS(a), -startsApartS - spanS(b));
}

function spanS(capture: Capture): number {
  return 'disturbance' in capture ? 0 : sampleCount(capture.waveform) / capture.waveform.rateHz;
}

export function toleranceS(a: Capture, b: Capture): number {
  if (a.medium === 'pulse') return evidenceTimeNs(a) > evidenceTimeNs(b) ? PULSE_AFTER_S : SAME_INCEPTION_S;
  if (b.medium === 'pulse') return toleranceS(b, a);
  return a.medium === 'phasor' || b.medium === 'phasor' ? SAME_PHASOR_INCEPTION_S : SAME_INCEPTION_S;
}

/** Most files do not say whether their clock was right, so likeness has to stand in for time. */
function looksAlike(a: Capture, b: Capture): boolean {
  const isStrike = [a, b].some((capture) => 'disturbance' in capture && capture.disturbance.selfClearing);
  // Strikes of one joint all look alike.
  return !(isStrike && isSynchronised(a) && isSynchronised(b)) && isSameKind(a, b);
}

function isSameKind(a: Capture, b: Capture): boolean {
  if (!('disturbance' in a && 'disturbance' in b)) return false;
  const [first, second] = [a.disturbance, b.disturbance];
  if (![a, b].some(isFault) || ![a, b].every((capture) => isFault(capture) || isFaint(capture))) return false;
  if (phasesOf(first) !== phasesOf(second)) return false;
  const durationsDiffer = Math.abs(durationS(first) - durationS(second)) > SAME_DURATION_S;
  return !durationsDiffer && Math.abs(first.frequencyHz - second.frequencyHz) <= SAME_FREQUENCY_HZ;
}

/** Whether two or three phases also touch the ground may show at one end only. */
function phasesOf({ type, faintType }: Disturbance): string | undefined {
  const named = faintType ?? type;
  return named && faultedPhases(named).join();
}

/** NaN while the fault outlasts the data. */
function durationS({ inceptionNs, segments }: Disturbance): number {
  const endNs = segments[0]?.endNs;
  return endNs === undefined ? NaN : secondsBetween(inceptionNs, endNs);
}
