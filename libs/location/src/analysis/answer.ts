import type { Estimate } from '#domain';
import { type FamilyAnswer, type FaultCase, type Skipped, isFinding } from '../method.js';
import { widebandFit } from '../wideband-fit/wideband-fit.js';

export const METHOD_NAMES: readonly string[] = [widebandFit.name];

export function answerFor(
  faultCase: FaultCase,
  _only?: string,
): { best: FamilyAnswer | Skipped; estimates: Estimate[] } {
  const result = widebandFit.locate(faultCase);
  return { best: isFinding(result) ? { ...result, basis: [widebandFit.name] } : result, estimates: [] };
}
