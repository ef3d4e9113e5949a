import { type FaultType, type WavefrontPick, addSeconds } from '#domain';
import { type FaultCase, type Skipped, isFinding } from '../method.js';
import { typeOfBursts } from './burst-type.js';
import { judge } from './judgement.js';
import { arrivalNs } from './sighting.js';
import { earliest, surveyOf, wavefrontsOf } from './survey.js';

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
  const survey = surveyOf(faultCase);
  if ('skipped' in survey) return survey;
  const judgement = judge(survey);
  const first = earliest(survey);
  const seen = {
    inceptionNs: arrivalNs(first, first.aerial),
    wavefronts: wavefrontsOf(survey),
    warnings: survey.warnings,
  };
  if (judgement.kind !== 'fault') {
    const { kind, reason } = judgement;
    const warnings = [...survey.warnings, `${reason[0].toUpperCase()}${reason.slice(1)}.`];
    return kind === 'switching'
      ? { ...seen, kind, warnings, cause: judgement.cause }
      : { ...seen, kind, warnings, type: typeOfBursts(survey) };
  }
  const { answer } = judgement;

  // A breaker's wave says which poles closed first, not which phases are faulted.
  if (judgement.reclosed) return { ...seen, kind: 'fault' };
  if (!isFinding(answer)) return { ...seen, kind: 'fault', type: typeOfBursts(survey) };

  const wavefronts = answer.diagnostics?.wavefronts ?? seen.wavefronts;
  const isTrusted = (name: string): boolean => !wavefronts.some((pick) => pick.monitorId === name && pick.rejected);
  const trusted = survey.sightings.filter((sighting) => isTrusted(sighting.monitor.name));
  const witness = trusted.length > 0 ? earliest({ ...survey, sightings: trusted }) : first;
  const { line = '', offsetM = 0 } = answer.candidates[0];
  const start = survey.paths.startAt({ line, offsetM });
  const travelS = start ? survey.paths.way(start, witness.monitor.bus, 'aerial').timeS : 0;
  const inceptionNs = addSeconds(arrivalNs(witness, witness.aerial), -travelS);
  return { ...seen, kind: 'fault', type: typeOfBursts(survey), inceptionNs, wavefronts };
}
