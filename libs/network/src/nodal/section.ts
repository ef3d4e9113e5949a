// A piece of line with series impedance Z and shunt admittance Y, as power series in ZY:
//
//   between its ends   Zpi = (1 + ZY/6 + (ZY)^2/120) Z      at each end   Ypi = Y (1 - ZY/12 + (ZY)^2/120) / 2
//   at m per unit      V = P(1-m) V1 + P(m) V2 - m (1-m) (1 - m (1-m) ZY/3) Z J,   P(m) = m (1 + (m^2 - 1) ZY/6)
//
// where J is a current drawn at m. To the rest of the network, J is P(1-m)' J at one end and P(m)' J at the other.
import { block, type Complex } from '#numerics';
import { lineAdmittance, lineImpedance } from '../elements.js';
import type { Line } from '../network.js';

/** One of the equal pieces of a closed line. `node1` is on the side of the line's `bus1`. */
export interface Section {
  /** In the model's list of sections. */
  index: number;
  line: Line;
  node1: number;
  node2: number;
  /** From the line's `bus1` to `node1`. */
  startM: number;
  lengthM: number;
}

/** A section at one frequency. The current into an end is `self` times its voltage plus `mutual` times the other's. */
export interface SectionEquations {
  impedance: block.Matrix;
  admittance: block.Matrix;
  /** ZY. */
  propagation: block.Matrix;
  self: block.Matrix;
  mutual: block.Matrix;
}

export function sectionEquations(line: Line, pieces: number, s: Complex, frequencyHz: number): SectionEquations {
  const impedance = block.scale(block.matrix(lineImpedance(line, s, frequencyHz), line.phases), 1 / pieces);
  const admittance = block.scale(block.matrix(lineAdmittance(line, s), line.phases), 1 / pieces);
  const propagation = block.mul(impedance, admittance);
  const series = (first: number): block.Matrix =>
    block.mulAdd(block.add(block.IDENTITY, propagation, first), propagation, propagation, 1 / 120);
  const through = block.invert(block.mul(series(1 / 6), impedance), line.phases);
  const self = block.mulAdd(through, admittance, series(-1 / 12), 1 / 2);
  return { impedance, admittance, propagation, self, mutual: block.scale(through, -1) };
}

/** P(m): the weight of an end's voltage at a point that is 1 - m of the section away from it, with m = `distancePu`. */
export function endWeight({ propagation }: SectionEquations, distancePu: number): block.Matrix {
  return block.add(
    block.scale(block.IDENTITY, distancePu),
    propagation,
    (distancePu * (distancePu * distancePu - 1)) / 6,
  );
}

/** The impedance at a point of the section when both its ends are earthed. */
export function innerImpedance({ impedance, propagation }: SectionEquations, distancePu: number): block.Matrix {
  const product = distancePu * (1 - distancePu);
  return block.mulAdd(block.scale(impedance, product), propagation, impedance, (-product * product) / 3);
}
