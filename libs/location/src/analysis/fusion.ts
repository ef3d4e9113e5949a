// Two families with independent errors: where their candidates overlap, the product of two Gaussians,
//   x = (x1/v1 + x2/v2) / (1/v1 + 1/v2),  v = 1 / (1/v1 + 1/v2),
// weighted by how well they agree, p1 p2 N(x1 - x2; v1 + v2).
import type { Candidate } from '#domain';
import { Z_95, clamp, sum } from '#numerics';
import type { Topology } from '#network';
import type { FamilyAnswer } from '../methods/method.js';

/** Beyond this many joint standard deviations, two answers contradict each other. */
const MOST_DEVIATIONS = 4;
/** The chance that a family's whole answer is wrong. */
const BLUNDER = 0.02;
const LEAST_DEVIATION_M = 0.05;

/** Joins the answers of two families. The sharper one names the places, and the other weighs and narrows them. */
export function fuse(first: FamilyAnswer, second: FamilyAnswer, topology: Topology): FamilyAnswer {
  const [sharp, broad] = sharpness(first) >= sharpness(second) ? [first, second] : [second, first];
  const joined = sharp.candidates.map((candidate) => join(candidate, broad.candidates, topology));
  const merged = {
    ...broad,
    ...sharp,
    warnings: [...(first.warnings ?? []), ...(second.warnings ?? [])],
    diagnostics: { ...first.diagnostics, ...second.diagnostics },
    basis: [...first.basis, ...second.basis],
  };
  if (!joined.some(({ agrees }) => agrees)) return { ...merged, ...disagreement(sharp, broad, merged.warnings) };

  const total = sum(joined.map(({ weight }) => weight));
  const stated = Math.max(...[sharp, broad].map(({ candidates }) => sum(candidates.map((c) => c.probability))));
  const candidates = joined
    .map(({ candidate, weight }) => ({ ...candidate, probability: (Math.min(1, stated) * weight) / total }))
    .toSorted((a, b) => b.probability - a.probability);
  return { ...merged, candidates };
}

function deviationM({ intervalM }: Candidate): number {
  return Math.max(LEAST_DEVIATION_M, (intervalM[1] - intervalM[0]) / (2 * Z_95));
}

/** An answer that names a line beats one that is only a distance. */
function sharpness({ candidates: [best] }: FamilyAnswer): number {
  return (best.line === undefined ? 1e-9 : 1) / deviationM(best);
}

interface Joined {
  candidate: Candidate;
  weight: number;
  agrees: boolean;
}

function join(candidate: Candidate, others: readonly Candidate[], topology: Topology): Joined {
  const { line, offsetM } = candidate;
  const measure = line !== undefined && offsetM !== undefined ? topology.measureFrom({ line, offsetM }) : undefined;
  const matches = others.map((other) => {
    const apartM =
      measure && other.line !== undefined && other.offsetM !== undefined
        ? measure({ line: other.line, offsetM: other.offsetM })
        : Math.abs(other.distanceM - candidate.distanceM);
    const deviations = apartM / Math.hypot(deviationM(candidate), deviationM(other));
    return { other, deviations, support: other.probability * Math.exp(-(deviations ** 2) / 2) };
  });
  const best = matches.reduce((a, b) => (b.support > a.support ? b : a));
  const agrees = best.deviations <= MOST_DEVIATIONS;
  const weight = candidate.probability * (BLUNDER + sum(matches.map(({ support }) => support)));
  return { candidate: agrees ? narrowed(candidate, best.other, topology) : candidate, weight, agrees };
}

function narrowed(candidate: Candidate, other: Candidate, topology: Topology): Candidate {
  const share = deviationM(candidate) ** 2 / (deviationM(candidate) ** 2 + deviationM(other) ** 2);
  const moved = shifted(candidate, share * (other.distanceM - candidate.distanceM), topology);
  const [low, high] = candidate.intervalM.map((endM) => (endM - candidate.distanceM) * Math.sqrt(1 - share));
  return { ...moved, intervalM: [Math.max(0, moved.distanceM + low), moved.distanceM + high] };
}

/** Moves a candidate away from the source, as far as its own line allows. */
function shifted(candidate: Candidate, byM: number, topology: Topology): Candidate {
  const line = topology.line(candidate.line ?? '');
  if (!line || candidate.offsetM === undefined) return { ...candidate, distanceM: candidate.distanceM + byM };
  const at = (offsetM: number): number => topology.distanceM({ line: line.name, offsetM });
  const outwards = at(candidate.offsetM + 1e-3) >= at(candidate.offsetM - 1e-3) ? 1 : -1;
  const offsetM = clamp(candidate.offsetM + outwards * byM, 0, line.lengthM);
  return { ...candidate, offsetM, distanceM: at(offsetM) };
}

/** Both answers stay on the list, and neither is sure. */
function disagreement(sharp: FamilyAnswer, broad: FamilyAnswer, warnings: string[]): Partial<FamilyAnswer> {
  const scaled = ({ candidates }: FamilyAnswer, share: number): Candidate[] =>
    candidates.map((candidate) => ({ ...candidate, probability: share * candidate.probability }));
  const says = ({ basis, candidates }: FamilyAnswer): string =>
    `${basis.join(' and ')} (${candidates[0].distanceM.toFixed(0)} m)`;
  return {
    candidates: [...scaled(sharp, 0.55), ...scaled(broad, 0.45)].toSorted((a, b) => b.probability - a.probability),
    warnings: [...warnings, `${says(sharp)} and ${says(broad)} disagree by more than their intervals allow`],
  };
}
