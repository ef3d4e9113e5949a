import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import type { Line } from '#network';
import { add, type Complex, complex, div, exp, log, mul, ONE, scale, sqrt, squareMatrix, sub, sum } from '#numerics';
import { commonPart, earthResistanceOhm } from '../plant/earth-return.js';
import { type LineBuilder, piSections } from '../plant/pi-sections.js';

// With C = K K^T and U the eigenvectors of K^T L K, the currents i = T i_m with T = K U split a line into modes of unit
// capacitance and impedance z = t^T Z(s) t. Each is an exact two-port: with g = sqrt(s z), its own admittance is
// (s / g) coth g and its transfer admittance -(s / g) / sinh g. Two losses spread a front as it travels:
//   skin    r (sqrt(1 + s / w_skin) - 1) in each conductor
//   earth   2 k s ln(1 + sqrt(p / s)) in every element: an image conductor at a complex depth

const LIGHT_M_S = 299_792_458;
const MU_0 = 4e-7 * Math.PI;
/** p = rho / (mu0 h^2), for soil of 100 ohm m under conductors 10 m up. */
const EARTH_CORNER_RAD_S = 8e5;
/** Slower lines are cables, whose sheaths keep waves out of the earth. */
const SLOWEST_OVERHEAD_M_S = 0.7 * LIGHT_M_S;
/** The modes are those of about this frequency, where the earth has lost most of its inductance. */
const EARTH_SHARE_LOST = 0.85;

interface Earth {
  cornerRadS: number;
  /** What the earth has at the rated frequency, and the model's matrices already hold. */
  ratedH: number;
  ratedOhm: number;
}

function modesOf(inductance: Matrix, capacitance: Matrix): { shapes: number[][]; delaysSquared: number[] } {
  const root = new CholeskyDecomposition(capacitance).lowerTriangularMatrix;
  const eigen = new EigenvalueDecomposition(root.transpose().mmul(inductance).mmul(root), { assumeSymmetric: true });
  return { shapes: root.mmul(eigen.eigenvectorMatrix).transpose().to2DArray(), delaysSquared: eigen.realEigenvalues };
}

/** The corner is lowered where the model's figures would otherwise let the ground mode outrun light. */
function earthOf(line: Line, inductance: Matrix, capacitance: Matrix, omegaRadS: number): Earth | undefined {
  const fastest = Math.min(...modesOf(inductance, capacitance).delaysSquared);
  if (line.earthReturnH === 0 || line.lengthM / Math.sqrt(fastest) < SLOWEST_OVERHEAD_M_S) return undefined;
  const limit = Math.min(0.99 * fastest, (line.lengthM / LIGHT_M_S) ** 2);
  const spareH = commonPart(Matrix.sub(inductance, inverse(capacitance).mul(limit)).to2DArray());
  const ratedH = Math.min(spareH, line.earthReturnH * Math.log(EARTH_CORNER_RAD_S / omegaRadS));
  const ratedOhm = (line.earthReturnH * omegaRadS * Math.PI) / 2;
  return { cornerRadS: omegaRadS * Math.exp(ratedH / line.earthReturnH), ratedH, ratedOhm };
}

/** Lines as distributed, lossy and dispersive two-ports. Whatever has no capacitance stays lumped. */
export function modalLines(frequencyHz: number, skinEffect: boolean): LineBuilder {
  const lumped = piSections(frequencyHz, Infinity);
  return (circuit, stretch) => {
    const { line, share, from, to } = stretch;
    const symmetric = (values: number[][]): Matrix => new Matrix(values).add(new Matrix(values).transpose()).div(2);
    const [inductance, capacitance] = [symmetric(line.inductanceH), symmetric(line.capacitanceF)];
    const carriesWaves = [inductance, capacitance].every((each) =>
      new CholeskyDecomposition(each).isPositiveDefinite(),
    );
    if (line.kind !== 'line' || !carriesWaves) return lumped(circuit, stretch);

    const earth = earthOf(line, inductance, capacitance, 2 * Math.PI * frequencyHz);
    const { ratedH = 0, ratedOhm = 0 } = earth ?? {};
    const conductorOhm = skinEffect ? Math.max(0, line.resistanceOhm[0][0] - earthResistanceOhm(line, frequencyHz)) : 0;
    const skinRadS = (4 * Math.PI * conductorOhm) / (MU_0 * line.lengthM) || Infinity;
    const modes = modesOf(Matrix.sub(inductance, EARTH_SHARE_LOST * ratedH), capacitance).shapes.map((shape) => {
      const project = (values: number[][]): number =>
        sum(shape.map((a, row) => a * sum(shape.map((b, k) => b * values[row][k]))));
      const common = sum(shape) ** 2;
      const [ohm, henry] = [
        project(line.resistanceOhm) - common * ratedOhm,
        project(line.inductanceH) - common * ratedH,
      ];
      return { shape, common, ohm, henry, own: sum(shape.map((value) => value ** 2)) };
    });

    const admittanceS = (s: Complex): Complex[][] => {
      const skinOhm = scale(sub(sqrt(add(ONE, scale(s, 1 / skinRadS))), ONE), conductorOhm);
      const depth = earth ? log(add(ONE, sqrt(div(complex(earth.cornerRadS), s)))) : complex(0);
      const earthOhm = scale(mul(s, depth), 2 * line.earthReturnH);
      const ports = modes.map(({ common, ohm, henry, own }) => {
        const z = add(add(complex(ohm + s.re * henry, s.im * henry), scale(skinOhm, own)), scale(earthOhm, common));
        const surge = sqrt(div(s, z));
        const passed = exp(scale(mul(surge, z), -share));
        const echo = mul(passed, passed);
        const withEchoes = div(surge, sub(ONE, echo));
        return [mul(withEchoes, add(ONE, echo)), scale(mul(withEchoes, passed), -2)];
      });
      const size = from.length;
      return squareMatrix(2 * size, (row, column) => {
        const side = Number(row < size !== column < size);
        let re = 0;
        let im = 0;
        for (let mode = 0; mode < size; mode++) {
          const weight = modes[mode].shape[row % size] * modes[mode].shape[column % size];
          re += weight * ports[mode][side].re;
          im += weight * ports[mode][side].im;
        }
        return { re, im };
      });
    };
    circuit.spans.push({ nodes: [...from, ...to], admittanceS });
  };
}
