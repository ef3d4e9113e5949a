// A factor with the likelihood l and the chance e of a blunder weighs a place by (1 - e) l(x) / mean(l) + e.
import { faultedPhases } from '#domain';
import type { Line } from '#network';
import { sum } from '#numerics';
import type { Factor } from '../factors/factor.js';
import type { FaultCase } from '../methods/method.js';
import { type Weighting, evenCells } from './cells.js';
import { feederTreeOf } from './feeder-tree.js';

export type FactorWeight = Weighting['at'];

/** Undefined when the factor has no reports, or rules out every place. */
export function weightOf(factor: Factor, faultCase: FaultCase): FactorWeight | undefined {
  const { blunder = 0 } = factor;
  const logAt = factor.logLikelihood(faultCase);
  if (!logAt) return undefined;
  const cells = possibleCells(faultCase);
  const logs = cells.map(({ line, offsetM }) => logAt(line, offsetM));
  const highest = logs.reduce((a, b) => Math.max(a, b), -Infinity);
  const mean = sum(cells.map(({ probability }, at) => probability * Math.exp(logs[at] - highest)));
  if (!(mean > 0)) return undefined;
  return (line, offsetM) => ((1 - blunder) * Math.exp(Math.min(0, logAt(line, offsetM) - highest))) / mean + blunder;
}

export function weightingOf(weights: readonly FactorWeight[], faultCase: FaultCase): Weighting | undefined {
  if (weights.length === 0) return undefined;
  const at = (line: Line, offsetM: number): number =>
    weights.reduce((total, weight) => total * weight(line, offsetM), 1);
  const cells = possibleCells(faultCase);
  for (const cell of cells) cell.probability *= at(cell.line, cell.offsetM);
  return { at, cells };
}

/** The lines that have the faulted phases, with every metre as likely as any other. */
function possibleCells({ topology, type }: FaultCase): Weighting['cells'] {
  const phases = type ? faultedPhases(type) : [];
  const lines = feederTreeOf(topology).lines.filter((line) => phases.every((phase) => line.phases.includes(phase)));
  const lengthM = sum(lines.map((line) => line.lengthM));
  return evenCells(lines, topology).map((cell) => ({ ...cell, probability: cell.widthM / lengthM }));
}
