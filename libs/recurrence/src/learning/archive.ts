import type { FittedErrors, ParameterEstimate, Place } from '#domain';
import { type Analysis, type AnalysisSettings, analyseEvent, type EvidenceGroup } from '#location';
import { type Topology, topologyOf } from '#network';
import { CREW_DEVIATION, MIN_DEVIATION_SHARE } from '../calibration/reference-fault.js';
import { type Measured, pathDistanceM } from '../paths.js';
import { isOnLine } from '../spots/strike.js';
import { type FaultEvidence, poolEvidence } from './pool.js';

export interface ArchivedEvent {
  group: EvidenceGroup;
  /** Its best answer under the default priors. */
  untaught: Analysis;
  confirmed?: Place;
}

/** What became of a crew's place. Errors are measured along the lines, and are absent when there was no answer. */
export interface LearningOutcome {
  verdict: 'used' | 'outlier' | 'other-branch' | 'unusable';
  /** With nothing learnt. */
  beforeM?: number;
  /** With what all the other faults teach. */
  leftOutM?: number;
  withinInterval?: boolean;
}

export interface Learning {
  /** For faults to come. Absent when no record teaches anything. */
  learnt?: ParameterEstimate;
  /** The events whose records it rests on. */
  eventIds: string[];
  /** By the id of each confirmed event. */
  outcomes: Map<string, LearningOutcome>;
  /** Analyses one of the archive's events with all that was learnt, counting its own record once. */
  analyse: (event: ArchivedEvent) => Analysis;
}

/** Without a crew's word, a record teaches only if its branch is this sure. */
const SURE_OF_BRANCH = 0.9;
/** A fit on a neighbouring branch still holds if the two ways differ over no more than this fraction. A judgement. */
const MOST_UNSHARED = 0.05;

/** How far the nearer of two places lies beyond the bus where their ways from the source divide. */
function unsharedM({ place, means }: FittedErrors, other: Measured, topology: Topology): number {
  const [distanceM] = means;
  return (pathDistanceM({ ...place, distanceM }, other, topology) - Math.abs(distanceM - other.distanceM)) / 2;
}

function evidenceOf({ untaught, confirmed }: ArchivedEvent, topology: Topology): FaultEvidence | undefined {
  const { fittedErrors: fitted, event } = untaught;
  if (!fitted) return undefined;
  const isOnBranch = (place: Measured): boolean =>
    unsharedM(fitted, place, topology) <= MOST_UNSHARED * place.distanceM;
  const found = confirmed && { ...confirmed, distanceM: topology.distanceM(confirmed) };
  if (found && Number.isFinite(found.distanceM) && isOnBranch(found)) {
    const { distanceM } = found;
    const crewM = Math.min(CREW_DEVIATION.m, CREW_DEVIATION.share * distanceM);
    const sigmaM = Math.hypot(crewM, MIN_DEVIATION_SHARE * distanceM, unsharedM(fitted, found, topology) / 2);
    return { fitted, found: { distanceM, sigmaM } };
  }
  const near = event?.candidates.filter(isOnLine).filter(isOnBranch) ?? [];
  const probability = near.reduce((total, candidate) => total + candidate.probability, 0);
  return !confirmed && probability >= SURE_OF_BRANCH ? { fitted } : undefined;
}

/** What a feeder's faults teach of its model and sensors. It locates each confirmed fault once more, left out. */
export function learnFromArchive(archive: readonly ArchivedEvent[], settings: AnalysisSettings): Learning {
  const topology = topologyOf(settings.network);
  const evidence = new Map(archive.map((event) => [event, evidenceOf(event, topology)]));
  const pool = poolEvidence([...evidence.values()].filter((each) => each !== undefined));
  const analyseWith = ({ group, untaught }: ArchivedEvent, learnt?: ParameterEstimate): Analysis =>
    untaught.event?.kind === 'fault' && (learnt || settings.method)
      ? analyseEvent(group, { ...settings, learnt })
      : untaught;

  const outcomeOf = (event: ArchivedEvent, confirmed: Place): LearningOutcome => {
    const own = evidence.get(event);
    const [before, leftOut] = [undefined, pool.learnt({ record: own, place: own })].map(
      (learnt) => analyseWith(event, learnt).event?.location,
    );
    const distanceM = topology.distanceM(confirmed);
    const [beforeM, leftOutM] = [before, leftOut].map(
      (answer) =>
        answer &&
        (isOnLine(answer)
          ? pathDistanceM(answer, { ...confirmed, distanceM }, topology)
          : Math.abs(answer.distanceM - distanceM)),
    );
    const withinInterval = leftOut && leftOut.intervalM[0] <= distanceM && distanceM <= leftOut.intervalM[1];
    const withoutEvidence = event.untaught.fittedErrors ? 'other-branch' : 'unusable';
    return { verdict: own ? pool.verdictOn(own) : withoutEvidence, beforeM, leftOutM, withinInterval };
  };
  return {
    learnt: pool.learnt(),
    eventIds: archive.filter((event) => evidence.get(event)).map(({ group }) => group.id),
    outcomes: new Map(
      archive.flatMap((event) => (event.confirmed ? [[event.group.id, outcomeOf(event, event.confirmed)]] : [])),
    ),
    analyse: (event) => analyseWith(event, pool.learnt({ record: evidence.get(event) })),
  };
}
