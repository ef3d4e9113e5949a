// On each limb, with u the coil voltages in per unit of their tapped ratings and winding 1 as the reference:
//
//   Zb[i][i] = z(1,i)    Zb[i][j] = (z(1,i) + z(1,j) - z(i,j))/2    z(i,j) = r_i + r_j + x_ij s/w0
//   coil currents = B' Zb^-1 B u, where row i of B takes u_i - u_1
//
// The core's loss and magnetising branch lie across winding 2. Star points are then reduced away.

import { groupBy, type Phase } from '#domain';
import {
  add,
  type Complex,
  complex,
  type ComplexMatrix,
  div,
  invertComplex,
  kronReduce,
  ONE,
  scale,
  squareMatrix,
  sub,
  ZERO,
} from '#numerics';
import type { Transformer, Winding } from './network.js';

export interface Terminal {
  bus: string;
  phase: Phase;
}

export interface TerminalAdmittance {
  terminals: Terminal[];
  /** Currents into the terminals from their voltages to ground. */
  matrix: ComplexMatrix;
}

/** Gives a winding with no earth a defined voltage. */
const ANTI_FLOAT_PU = 1e-7;
const MIN_EARTHING_OHM = 1e-6;
const GROUND = -1;

type Stamp = (row: number, column: number, siemens: Complex) => void;

/** One transformer alone. For one that shares a star point, see `bankAdmittance`. */
export function transformerAdmittance(transformer: Transformer, s: Complex, frequencyHz: number): TerminalAdmittance {
  return bankAdmittance([transformer], s, frequencyHz);
}

/** Transformers in the groups that their common star points join. Most stand alone. */
export function banksOf(transformers: readonly Transformer[]): Transformer[][] {
  const starsOf = ({ windings }: Transformer): string[] => windings.flatMap(({ commonStar }) => commonStar?.name ?? []);
  const onStar = groupBy(
    transformers.flatMap((transformer) => starsOf(transformer).map((star) => ({ star, transformer }))),
    ({ star }) => star,
  );
  const seen = new Set<Transformer>();
  return transformers.flatMap((first) => {
    if (seen.has(first)) return [];
    const bank = new Set([first]);
    for (const member of bank) {
      seen.add(member);
      for (const { transformer } of starsOf(member).flatMap((star) => onStar.get(star) ?? [])) bank.add(transformer);
    }
    return [[...bank]];
  });
}

/** @param only Gives the currents into this transformer alone, for the voltages at all of the bank's terminals. */
export function bankAdmittance(
  bank: readonly Transformer[],
  s: Complex,
  frequencyHz: number,
  only?: Transformer,
): TerminalAdmittance {
  const perUnitS = scale(s, 1 / (2 * Math.PI * frequencyHz));
  // Each transformer has terminals of its own at first, so that its own currents can be told.
  const nodes = new Map<string, number>();
  const nodeOf = (key: string): number => nodes.get(key) ?? nodes.set(key, nodes.size).size - 1;
  const own = bank.flatMap((transformer, unit) =>
    terminalsOf([transformer]).map((terminal) => ({
      ...terminal,
      transformer,
      node: nodeOf(`${unit} ${terminal.phase} ${terminal.bus}`),
    })),
  );
  const stamps: Parameters<Stamp>[] = [];
  const stamp: Stamp = (...entry) => stamps.push(entry);
  bank.forEach((transformer, unit) => {
    const stars = transformer.windings.map((winding, index) =>
      starNodeOf(winding, `star ${unit} ${index}`, nodeOf, perUnitS, stamp),
    );
    const endOf = (winding: number, end: Phase | 'neutral'): number =>
      end === 'neutral' ? stars[winding] : nodeOf(`${unit} ${end} ${transformer.windings[winding].bus}`);
    stampCoils(transformer, endOf, perUnitS, stamp);
  });
  const whole = squareMatrix(nodes.size, () => ZERO);
  for (const [row, column, siemens] of stamps)
    if (row !== GROUND && column !== GROUND) whole[row][column] = add(whole[row][column], siemens);
  const reduced = kronReduce(
    whole,
    own.map(({ node }) => node),
  );
  const terminals = terminalsOf(bank);
  if (bank.length === 1) return { terminals, matrix: reduced };
  const matrix = squareMatrix(terminals.length, () => ZERO);
  const merged = own.map((one) => terminals.findIndex(({ bus, phase }) => bus === one.bus && phase === one.phase));
  own.forEach(({ transformer }, i) => {
    if (only && transformer !== only) return;
    merged.forEach((column, j) => (matrix[merged[i]][column] = add(matrix[merged[i]][column], reduced[i][j])));
  });
  return { terminals, matrix };
}

/** Stamps a winding's earthing, and returns the node on which its coils meet. */
function starNodeOf(
  { neutral, commonStar }: Winding,
  key: string,
  nodeOf: (key: string) => number,
  perUnitS: Complex,
  stamp: Stamp,
): number {
  const join = (
    from: number,
    to: number,
    { resistanceOhm, reactanceOhm }: Exclude<Winding['neutral'], string>,
  ): void => {
    const siemens = div(ONE, add(complex(Math.max(resistanceOhm, MIN_EARTHING_OHM)), scale(perUnitS, reactanceOhm)));
    for (const row of [from, to])
      for (const column of [from, to]) stamp(row, column, scale(siemens, row === column ? 1 : -1));
  };
  const earthed = neutral === 'solid' ? GROUND : nodeOf(commonStar ? `common ${commonStar.name}` : key);
  if (typeof neutral !== 'string') join(earthed, GROUND, neutral);
  if (!commonStar?.link) return earthed;
  join(nodeOf(key), earthed, commonStar.link);
  return nodeOf(key);
}

function stampCoils(
  transformer: Transformer,
  nodeOf: (winding: number, end: Phase | 'neutral') => number,
  perUnitS: Complex,
  stamp: Stamp,
): void {
  const { windings, limbVa } = transformer;
  const limb = limbAdmittancePu(transformer, perUnitS);
  windings.forEach((one, i) => {
    windings.forEach((other, j) => {
      const siemens = scale(limb[i][j], limbVa / (one.coilVolts * one.tap * other.coilVolts * other.tap));
      one.coils.forEach(({ from, to }, coil) => {
        const [otherFrom, otherTo] = [nodeOf(j, other.coils[coil].from), nodeOf(j, other.coils[coil].to)];
        stamp(nodeOf(i, from), otherFrom, siemens);
        stamp(nodeOf(i, to), otherTo, siemens);
        stamp(nodeOf(i, from), otherTo, scale(siemens, -1));
        stamp(nodeOf(i, to), otherFrom, scale(siemens, -1));
      });
    });
    const leak = complex((ANTI_FLOAT_PU * limbVa) / one.coilVolts ** 2);
    for (const { from, to } of one.coils) for (const node of [nodeOf(i, from), nodeOf(i, to)]) stamp(node, node, leak);
  });
}

function terminalsOf(bank: readonly Transformer[]): Terminal[] {
  const terminals: Terminal[] = [];
  for (const { bus, coils } of bank.flatMap(({ windings }) => windings)) {
    for (const phase of coils.flatMap(({ from, to }) => [from, to])) {
      if (phase === 'neutral' || terminals.some((known) => known.bus === bus && known.phase === phase)) continue;
      terminals.push({ bus, phase });
    }
  }
  return terminals;
}

function limbAdmittancePu(
  { windings, leakagePu, noLoadLossPu, magnetisingPu }: Transformer,
  perUnitS: Complex,
): ComplexMatrix {
  const between = (i: number, j: number): Complex =>
    i === j
      ? ZERO
      : add(complex(windings[i].resistancePu + windings[j].resistancePu), scale(perUnitS, leakagePu[i + j - 1]));
  const branches = invertComplex(
    squareMatrix(windings.length - 1, (i, j) =>
      scale(sub(add(between(0, i + 1), between(0, j + 1)), between(i + 1, j + 1)), 0.5),
    ),
  );
  const incidence = (branch: number, winding: number): number => (winding === 0 ? -1 : Number(winding === branch + 1));
  const limb = squareMatrix(windings.length, (i, j) =>
    branches.flatMap((row, p) => row.map((cell, q) => scale(cell, incidence(p, i) * incidence(q, j)))).reduce(add),
  );
  limb[1][1] = add(limb[1][1], add(complex(noLoadLossPu), div(complex(magnetisingPu), perUnitS)));
  return limb;
}
