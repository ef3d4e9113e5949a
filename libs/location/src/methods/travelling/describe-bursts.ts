import { type FaultType, type WavefrontPick, addSeconds } from '#domain';
import { bestPlaceOf } from '../../posterior/finding.js';
import { type FaultCase, type Skipped, isSkipped, orSkipped } from '../method.js';
import { typeOfBursts } from './fronts/burst-type.js';
import { classifyBursts } from './classify-bursts.js';
import { arrivalNs } from './fronts/arrival.js';
import { earliest, arrivalSetOf, wavefrontsOf } from './fronts/arrival-set.js';

export interface BurstDescription {
  kind: 'fault' | 'upstream' | 'switching';
  /** What a `switching` event was. */
  cause?: string;
  type?: FaultType;
  inceptionNs: bigint;
  warnings: string[];
  wavefronts: WavefrontPick[];
}

/** What happened and when, from travelling-wave records alone. Skipped when none of them shows a wavefront. */
export function describeBursts(faultCase: FaultCase): BurstDescription | Skipped {
  return orSkipped(() => descriptionOf(faultCase));
}

function descriptionOf(faultCase: FaultCase): BurstDescription {
  const arrivalSet = arrivalSetOf(faultCase);
  const classification = classifyBursts(arrivalSet);
  const first = earliest(arrivalSet);
  const seen = {
    inceptionNs: arrivalNs(first, first.aerial),
    wavefronts: wavefrontsOf(arrivalSet),
    warnings: arrivalSet.warnings,
  };
  if (classification.kind !== 'fault') {
    const { kind, reason } = classification;
    const warnings = [...arrivalSet.warnings, `${reason[0].toUpperCase()}${reason.slice(1)}.`];
    return kind === 'switching'
      ? { ...seen, kind, warnings, cause: classification.cause }
      : { ...seen, kind, warnings, type: typeOfBursts(arrivalSet) };
  }
  const { answer } = classification;

  // A breaker's wave says which poles closed first, not which phases are faulted.
  if (classification.reclosed) return { ...seen, kind: 'fault' };
  if (isSkipped(answer)) return { ...seen, kind: 'fault', type: typeOfBursts(arrivalSet) };

  const wavefronts = answer.diagnostics?.wavefronts ?? seen.wavefronts;
  const isTrusted = (name: string): boolean => !wavefronts.some((pick) => pick.monitorId === name && pick.rejected);
  const trusted = arrivalSet.arrivals.filter((arrival) => isTrusted(arrival.monitor.name));
  const second = trusted.length > 0 ? earliest({ ...arrivalSet, arrivals: trusted }) : first;
  const start = arrivalSet.paths.startAt(bestPlaceOf(answer, faultCase.topology));
  const travelS = start ? arrivalSet.paths.way(start, second.monitor.bus, 'aerial').timeS : 0;
  const inceptionNs = addSeconds(arrivalNs(second, second.aerial), -travelS);
  return { ...seen, kind: 'fault', type: typeOfBursts(arrivalSet), inceptionNs, wavefronts };
}
