import { type Candidate, compareNs, type FaultEvent, type FaultType, type Place } from '#domain';

/** `passing` went out by itself or with one reclose. `sustained` was not seen to clear with the line still live. */
export const SIGNATURES = ['passing', 'high-impedance', 'sustained'] as const;
export type Signature = (typeof SIGNATURES)[number];

export type LinePlace = Candidate & Place;

/** All that spots need of a located fault. It is small, so it can be kept long after the event. */
export interface Strike extends Pick<
  FaultEvent,
  | 'revision'
  | 'durationS'
  | 'peakCurrentA'
  | 'resistanceOhm'
  | 'arcVolts'
  | 'energyJ'
  | 'calibrationVersion'
  | 'history'
> {
  eventId: string;
  timeNs: bigint;
  type: FaultType;
  signature: Signature;
  /** Whether its place came from one monitor's impedances, and so moves with a correction of the model's. */
  followsImpedance: boolean;
  /** Best first, and never empty. */
  candidates: LinePlace[];
}

/** Undefined for an event that is no fault, or has no phases or no place on a line. */
export function strikeOf(event: FaultEvent): Strike | undefined {
  const { id, revision, kind, type, inceptionNs, location, history } = event;
  const candidates = event.candidates.filter(isOnLine);
  if (kind !== 'fault' || !type || !location || candidates.length === 0) return undefined;
  const { durationS, peakCurrentA, resistanceOhm, arcVolts, energyJ, calibrationVersion } = event;
  const followsImpedance = event.monitors.length < 2 && !event.basis.some((method) => method.startsWith('tw-'));
  const measured = { durationS, peakCurrentA, resistanceOhm, arcVolts, energyJ, calibrationVersion, followsImpedance };
  return {
    eventId: id,
    revision,
    timeNs: inceptionNs,
    type,
    signature: signatureOf(event),
    candidates,
    ...measured,
    ...(history && { history }),
  };
}

/** The strikes of the highest revision of each event. */
export function latestStrikes(events: readonly FaultEvent[]): Strike[] {
  const latest = new Map(events.toSorted((a, b) => a.revision - b.revision).map((event) => [event.id, event]));
  return [...latest.values()].flatMap((event) => strikeOf(event) ?? []);
}

/** The failure after which a place has not struck. */
export function finalFailure({
  strikes,
  failures,
}: Record<'strikes' | 'failures', readonly Strike[]>): Strike | undefined {
  const failure = failures.at(-1);
  return failure && failure.timeNs > strikes[strikes.length - 1].timeNs ? failure : undefined;
}

export function inOrderOfTime(a: Pick<Strike, 'timeNs' | 'eventId'>, b: Pick<Strike, 'timeNs' | 'eventId'>): number {
  return compareNs(a.timeNs, b.timeNs) || Number(a.eventId > b.eventId) - Number(a.eventId < b.eventId);
}

export function isOnLine(candidate: Candidate): candidate is LinePlace {
  return candidate.line !== undefined && candidate.offsetM !== undefined;
}

function signatureOf({ highImpedance, selfClearing, segments }: FaultEvent): Signature {
  if (highImpedance) return 'high-impedance';
  // A fault that a fuse cleared also ends healthy, but with no open segment.
  const reclosed = segments.at(-1)?.state === 'healthy' && segments.some(({ state }) => state === 'open');
  return selfClearing || reclosed ? 'passing' : 'sustained';
}
