// What release 0.1.0 exported before methods gave likelihoods. Each is a thin wrapper around the three stages.
import type { Candidate } from '#domain';
import { sum } from '#numerics';
import { locatorOf } from './analysis/answer.js';
import { indicator } from './factors/indicator.js';
import { impedanceMethods } from './methods/impedance/family.js';
import { injectionMethods } from './methods/injection/injection.js';
import { type Family, type FaultCase, type Finding, type Skipped, orSkipped } from './methods/method.js';
import { travellingWaveMethods } from './methods/travelling/family.js';

/** @deprecated Use `Likelihood` and `findingOf`. */
export type MethodResult = Finding | Skipped;

/** @deprecated Use `Method`. */
export interface LocationMethod {
  name: string;
  locate(faultCase: FaultCase): MethodResult;
}

/** @deprecated Use `Likelihood`, which has a `basis`. */
export interface FamilyAnswer extends Finding {
  basis: string[];
}

/** @deprecated Use `Family`. */
export interface MethodFamily {
  methods: readonly LocationMethod[];
  best(faultCase: FaultCase, results: ReadonlyMap<string, MethodResult>): FamilyAnswer | Skipped;
}

/** @deprecated Use `isSkipped`. */
export function isFinding<T extends Finding>(result: T | Skipped | undefined): result is T {
  return result !== undefined && 'candidates' in result;
}

function released(family: Family): MethodFamily {
  // Indicators were the caller's to apply, unless a finding said that it had used them.
  const locate = (faultCase: FaultCase, likelihood: ReturnType<Family['best']>): Finding => ({
    ...locatorOf(faultCase, [indicator]).locate([likelihood]),
    usesIndicators: true,
  });
  return {
    methods: family.methods.map((method) => ({
      name: method.name,
      locate: (faultCase) => orSkipped(() => locate(faultCase, method.likelihood(faultCase))),
    })),
    best: (faultCase) =>
      orSkipped(() => {
        const results = family.methods.map(
          (method) => [method.name, orSkipped(() => method.likelihood(faultCase))] as const,
        );
        const best = family.best(faultCase, new Map(results));
        return { ...locate(faultCase, best), basis: best.basis ?? [] };
      }),
  };
}

/** @deprecated Use `FAMILIES`. */
export const impedanceFamily = released(impedanceMethods);
/** @deprecated Use `FAMILIES`. */
export const travellingFamily = released(travellingWaveMethods);
/** @deprecated Use `FAMILIES`. */
export const injectionFamily = released(injectionMethods);

/** @deprecated Indicators are one of `FACTORS`. This shifts finished candidates by them, keeping their sum. */
export function weighByIndicators(candidates: readonly Candidate[], faultCase: FaultCase): Candidate[] {
  const logAt = indicator.logLikelihood(faultCase);
  const lines = candidates.flatMap(({ line = '' }) => faultCase.topology.line(line) ?? []);
  if (!logAt || lines.length < candidates.length) return [...candidates];
  const weights = candidates.map(
    ({ probability, offsetM = 0 }, at) => probability * Math.exp(logAt(lines[at], offsetM)),
  );
  const scale = sum(candidates.map(({ probability }) => probability)) / (sum(weights) || 1);
  return candidates
    .map((candidate, at) => ({ ...candidate, probability: scale * weights[at] }))
    .sort((a, b) => b.probability - a.probability);
}
