import type { FamilyAnswer, FaultCase, Finding, Skipped } from '../method.js';
import { isFinding } from '../method.js';
import { judgeClosing } from './closing.js';
import { type Consensus, findConsensus, freedom, probabilityOf } from './consensus.js';
import { speedCheckingEchoes } from './echo-timings.js';

import { aftermathOf } from './standing-wave.js';
import { type Survey, busCount, earliest } from './survey.js';
import { edgesOfModel, switchedBuses } from './suspects.js';
import { clockWarnings, entryBus, findingOf, lobesOf } from './timing-finding.js';
import { type Timing, arrivalTimings, delayTimings } from './timings.js';

import { locateByReflection } from './tw-reflection.js';
import type { Verdict } from './verdict.js';

/** An answer this sure has no need of the echoes to choose its branch. */
const SURE = 0.9;
const LEAST_ECHO_PROBABILITY = 0.5;

export function judge(survey: Survey): Verdict {
  const timings = allTimings(survey);
  const consensus = findConsensus(survey, timings, edgesOfModel(survey));
  const entry = 'skipped' in consensus ? undefined : entryBus(consensus);
  const closing = judgeClosing(survey);
  if (closing) return closing;
  const switching = isKnownFault(survey.faultCase) ? undefined : judgeSwitching(survey, timings);
  if (switching) return switching;
  if (entry !== undefined)
    return { kind: 'upstream', reason: `the fault is external: its waves came in through bus ${entry}` };
  return { kind: 'fault', answer: bestAnswer(survey, consensus) };
}

function allTimings(survey: Survey): Timing[] {
  const arrivals = arrivalTimings(survey);
  return [...(busCount(arrivals.map((timing) => timing.sighting)) > 1 ? arrivals : []), ...delayTimings(survey)];
}

function isKnownFault({ waveforms, phasors }: FaultCase): boolean {
  return [...waveforms, ...phasors].some((capture) => capture.disturbance.nature === 'fault');
}

function judgeSwitching(survey: Survey, timings: readonly Timing[]): Verdict | undefined {
  const aftermath = aftermathOf(survey);
  if (aftermath === 'lasting') return undefined;
  const switched = switchedBuses(survey);
  const consensus =
    switched.length > 0 && freedom(timings) > 0
      ? findConsensus(survey, timings, [...switched, ...edgesOfModel(survey)])
      : undefined;
  if (
    consensus &&
    'origins' in consensus &&
    probabilityOf(consensus, 'capacitor') + probabilityOf(consensus, 'switch') > 0.5
  ) {
    const origin = consensus.origins.find(({ kind }) => kind === 'capacitor' || kind === 'switch');
    if (origin && origin.kind !== 'line') {
      const caveat = aftermath ? '' : '; the bursts cannot show whether fault current followed, so check for a trip';
      const reason = `the waves began at the ${origin.kind} on bus ${origin.bus}${caveat}`;
      return { kind: 'switching', cause: origin.kind === 'capacitor' ? 'capacitor' : 'breaker', reason };
    }
  }
  return (
    aftermath && {
      kind: 'switching',
      cause: 'transient',
      reason: 'the waves left no change at power frequency, so no fault followed',
    }
  );
}

function bestAnswer(survey: Survey, found: Consensus | Skipped): FamilyAnswer | Skipped {
  const first = earliest(survey);
  if ('skipped' in found) {
    const echoed = locateByReflection(survey, first);
    if (!isFinding(echoed)) return found;
    return {
      ...echoed,
      warnings: [...(echoed.warnings ?? []), `One end only was used, since ${found.skipped}.`],
      basis: ['tw-reflection'],
    };
  }
  const consensus = withCheckedSpeed(survey, found);
  const kinds = new Set(consensus.kept.map((timing) => timing.kind));
  const basis = Object.entries({ arrival: 'tw-arrival', delay: 'tw-modal', echo: 'tw-reflection' })
    .filter(([kind]) => kinds.has(kind as Timing['kind']))
    .map(([, method]) => method);
  const timed = kinds.size > 0 ? findingOf(survey, consensus) : undefined;
  if (
    isFinding(timed) &&
    kinds.has('arrival') &&
    timed.candidates[0].probability >= SURE &&
    lobesOf(consensus)[0].spreadM < Infinity
  ) {
    return { ...timed, basis };
  }
  const witness = survey.sightings.find(({ monitor }) => monitor.bus !== first.monitor.bus);
  const echoed = locateByReflection(survey, first, lobesOf(consensus), witness);
  if (isFinding(echoed) && (!isFinding(timed) || isSharper(echoed, timed))) {
    const warnings = [...clockWarnings(survey, consensus), ...(echoed.warnings ?? [])];
    return { ...echoed, warnings, basis: [...new Set([...basis, 'tw-reflection'])] };
  }
  if (isFinding(timed)) return { ...timed, basis };
  return { skipped: `needs a second monitor, a ground-mode front or a clear echo at ${first.monitor.name}` };
}

function withCheckedSpeed(survey: Survey, consensus: Consensus): Consensus {
  const [best] = lobesOf(consensus);
  const twoEnded = freedom(consensus.kept.filter((timing) => timing.kind === 'arrival')) > 0;
  const echoes = twoEnded && best.spreadM < Infinity ? speedCheckingEchoes(survey, best) : [];
  if (echoes.length === 0) return consensus;
  const checked = findConsensus(survey, [...consensus.kept, ...echoes], edgesOfModel(survey));
  return 'skipped' in checked || checked.rejections[0].length > 0
    ? consensus
    : { ...checked, rejections: consensus.rejections };
}

function isSharper({ candidates: [echoed] }: Finding, { candidates: [timed] }: Finding): boolean {
  const widthM = ({ intervalM: [lowM, highM] }: typeof timed): number => highM - lowM;
  if (echoed.probability > timed.probability + 0.1) return true;
  return (
    echoed.probability >= Math.min(LEAST_ECHO_PROBABILITY, timed.probability) && widthM(echoed) < widthM(timed) / 2
  );
}
