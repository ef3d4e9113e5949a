import type { FaultEvent } from '#domain';
import { type AnalysisSettings, analyseEvent, type EvidenceGroup } from '#location';
import { type Proposal, proposeCalibration } from '#recurrence';

export function propose(task: Parameters<typeof proposeCalibration>): Proposal {
  return proposeCalibration(...task);
}

export function locate(task: { group: EvidenceGroup; settings: AnalysisSettings }): FaultEvent | undefined {
  return analyseEvent(task.group, task.settings).event;
}
