import { type Calibration, MAX_LEARNT_ERRORS, type ParameterEstimate } from '#domain';
import { analyseEvent } from '#location';
import { lackOfAgreement, type Proposal, proposeCalibration } from '../calibration/propose.js';
import { type CalibrationSettings, type ReferenceFault, type Scales } from '../calibration/reference-fault.js';
import { learnFromArchive } from './archive.js';

export type Correction = Scales & Pick<Calibration, 'learnt'>;

export interface LearntProposal extends Proposal {
  /** Of the model as the proposed scales leave it. */
  learnt?: ParameterEstimate;
  lessons: (Proposal['lessons'][number] & { leftOutM?: number })[];
}

/** One of four may miss a 95 % interval by chance, about one time in five. */
const MOST_MISSED = 0.25;

/**
 * Proposes the scales, and then what the faults teach beyond them. That part needs as many agreeing faults as the
 * scales do, and its intervals must hold the confirmed ones when each is left out.
 */
export function proposeWithLearning(
  faults: readonly ReferenceFault[],
  settings: CalibrationSettings,
  { impedanceScale, groundImpedanceScale, waveSpeedScale, learnt: learntInForce }: Correction,
): LearntProposal {
  const inForce = { impedanceScale, groundImpedanceScale, waveSpeedScale };
  const proposal = proposeCalibration(faults, settings, inForce);
  const scales = proposal.scales ?? inForce;
  const calibration = { ...scales, feederId: '', version: 0, timeNs: 0n, eventIds: [] };
  const scaled = { ...settings, modelVersion: '', calibration };
  const archive = faults.map(({ event: { id, feederId, revision }, evidence, confirmed }) => {
    const group = { id, feederId, revision, evidence };
    return { group, untaught: analyseEvent(group, scaled), confirmed };
  });
  const { learnt, outcomes, eventIds } = learnFromArchive(archive, scaled);

  const statuses = faults.map(({ event: { id } }) => {
    const verdict = outcomes.get(id)?.verdict ?? (eventIds.includes(id) ? 'used' : 'unusable');
    return verdict === 'unusable' ? undefined : verdict === 'used' ? verdict : 'outlier';
  });
  const used = [...outcomes.values()].filter(({ verdict }) => verdict === 'used');
  // The scales were fitted to these very faults, so their errors under the scales alone are no fair comparison.
  const isTooSure = used.filter(({ withinCandidate }) => !withinCandidate).length > MOST_MISSED * used.length;
  const isNew = proposal.scales !== undefined || JSON.stringify(learnt?.means) !== JSON.stringify(learntInForce?.means);
  if (!learnt || learnt.names.length > MAX_LEARNT_ERRORS) return proposal;
  if (lackOfAgreement(statuses) || isTooSure || !isNew) return proposal;
  const lessons = proposal.lessons.map((lesson, at) => ({
    ...lesson,
    verdict: statuses[at] ?? lesson.verdict,
    leftOutM: outcomes.get(lesson.eventId)?.leftOutM,
  }));
  return { scales, learnt, lessons };
}
