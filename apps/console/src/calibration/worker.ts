import type { FaultEvent } from '#domain';
import { type AnalysisSettings, analyseEvent, type EvidenceGroup } from '#location';
import { type LearntProposal, proposeWithLearning } from '#recurrence';

export function propose(task: Parameters<typeof proposeWithLearning>): LearntProposal {
  return proposeWithLearning(...task);
}

export function locate(task: { group: EvidenceGroup; settings: AnalysisSettings }): FaultEvent | undefined {
  return analyseEvent(task.group, task.settings).event;
}
