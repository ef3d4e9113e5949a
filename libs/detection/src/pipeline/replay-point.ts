import { compareNs } from '#domain';

/** A part of a pipeline whose state a successor has to rebuild. */
export interface Replayable {
  /** The event time of the oldest input that the state rests on. Undefined when it needs none. */
  readonly replayFromNs: bigint | undefined;
}

export function earliestReplayNs(parts: Iterable<Replayable | undefined>): bigint | undefined {
  return [...parts].flatMap((part) => part?.replayFromNs ?? []).sort(compareNs)[0];
}
