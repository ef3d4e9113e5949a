import { type Calibration, type FaultEvent, type ModelPriors, type TrendPoint, isCapture } from '#domain';
import { assumedState, type Network } from '#network';
import type { EvidenceGroup } from '../grouping/correlator.js';
import { type FaultCase, isSkipped } from '../methods/method.js';
import { describeEvent } from './describe-event.js';
import { answerFor } from './answer.js';
import { faultCaseOf } from './fault-case.js';
import { faultTrend } from './fault-trend.js';
import { withoutOtherBays } from './faulted-feeder.js';
import { stateEstimateOf } from './operating-state.js';

export interface AnalysisSettings {
  network: Network;
  modelVersion: string;
  priors: ModelPriors;
  /** Makes `location` this method's own answer. */
  method?: string;
  calibration?: Calibration;
}

export interface Analysis {
  /** Absent when the evidence shows that nothing happened. */
  event?: FaultEvent;
  trends: TrendPoint[];
  /** Without an event to carry them: why a record could not be judged, which is not the same as all being well. */
  warnings?: string[];
}

/** Says what an event was and, for a fault, where. The same evidence always gives the same answer. */
export function analyseEvent(group: EvidenceGroup, settings: AnalysisSettings): Analysis {
  const { network, priors, calibration, modelVersion } = settings;
  const faultCase = faultCaseOf(group.evidence, network, priors, calibration);
  const { description, trends, unjudged } = describeEvent(faultCase);

  const captures = group.evidence.filter(isCapture);
  const warnings = captures.flatMap(({ monitorId, warnings: own }) => [
    ...own.map((warning) => (warning.startsWith(monitorId) ? warning : `${monitorId}: ${warning}`)),
    ...(faultCase.topology.monitor(monitorId) ? [] : [`${monitorId}: ignored, as the model has no such monitor`]),
  ]);
  if (!description) return { trends, warnings: [...warnings, ...unjudged] };
  const described: FaultEvent = {
    id: group.id,
    feederId: group.feederId,
    revision: group.revision,
    ...description,
    basis: [],
    candidates: [],
    estimates: [],
    monitors: [...new Set(captures.map(({ monitorId }) => monitorId))],
    warnings: [...warnings, ...description.warnings],
    modelVersion,
    calibrationVersion: calibration?.version,
  };
  if (description.kind !== 'fault') return { event: described, trends };
  const waveforms = withoutOtherBays(faultCase.waveforms, description.faultedFeeder);
  const event = located(described, { ...faultCase, waveforms, type: description.type }, settings.method);
  return { event, trends: [...trends, ...faultTrend(event, faultCase)] };
}

function located(event: FaultEvent, faultCase: FaultCase, method: string | undefined): FaultEvent {
  const { best, estimates, warnings: ofReports } = answerFor(faultCase, { method });
  if (isSkipped(best))
    return { ...event, reason: best.skipped, estimates, warnings: [...event.warnings, ...ofReports] };
  const { resistanceOhm, arcVolts, energyJ, basis, candidates } = best;
  const [location] = candidates;
  const hasPowerFrequency = faultCase.waveforms.length + faultCase.phasors.length > 0;
  const warnings = [...event.warnings, ...(best.warnings ?? []), ...ofReports];
  return {
    ...event,
    resistanceOhm,
    arcVolts,
    energyJ,
    location,
    basis,
    candidates,
    estimates,
    ...(hasPowerFrequency && { operatingState: assumedState(faultCase.network, stateEstimateOf(faultCase)) }),
    warnings: [...new Set(warnings)],
    diagnostics: { ...event.diagnostics, ...best.diagnostics },
  };
}
