// A line's matrices from its conductors and their places. The earth is a perfect conductor at Deri's complex depth p:
//
//   Z[i][j] = R + j w (mu0/2pi) ln(D'/D)      D' = sqrt((hi + hj + 2p)^2 + (xi - xj)^2)      p = sqrt(rho / (j w mu0))
//   P[i][j] = ln(image's distance / D) / (2 pi eps0)      C = P^-1
//
// D is the distance between two conductors, or one's own geometric mean radius. Screens are earthed along their length.
import {
  add,
  type Complex,
  complex,
  type ComplexMatrix,
  invertComplex,
  kronReduce,
  log,
  mul,
  scale,
  sqrt,
  squareMatrix,
  sum,
} from '#numerics';

export interface Conductor {
  ohmPerM: number;
  gmrM: number;
  radiusM: number;
  /** A cable's concentric neutral or tape. */
  screen?: { ohmPerM: number; gmrM: number; radiusM: number; faradsPerM: number };
}

export interface PlacedConductor extends Conductor {
  xM: number;
  /** Negative under the ground. */
  heightM: number;
}

export const MU0 = 4e-7 * Math.PI;
const EPSILON0 = 8.854e-12;

/** A solid round wire's geometric mean radius over its radius: e^(-1/4). */
export const GMR_PER_RADIUS = 0.7788;
/** The earth's resistivity where a model states none, as in OpenDSS and CYME. */
export const DEFAULT_EARTH_OHM_M = 100;
/** Of cross-linked polyethylene. */
export const DEFAULT_PERMITTIVITY = 2.3;
/** As in OpenDSS: copper at 50 degrees C. */
const COPPER_TAPE_OHM_M = 2.3718e-8;

type Screen = NonNullable<Conductor['screen']>;

export function insulationFaradsPerM(innerRadiusM: number, outerRadiusM: number, permittivity: number): number {
  return (2 * Math.PI * EPSILON0 * permittivity) / Math.log(outerRadiusM / innerRadiusM);
}

/** A copper tape with this diameter over it. */
export function tapeScreen(overM: number, thicknessM: number, lapPercent: number, faradsPerM: number): Screen {
  const radiusM = (overM - thicknessM) / 2;
  const areaM2 = Math.PI * overM * thicknessM * Math.sqrt(50 / (100 - lapPercent));
  return { ohmPerM: COPPER_TAPE_OHM_M / areaM2, gmrM: radiusM, radiusM, faradsPerM };
}

/** Equal wires on a circle, as one conductor: a concentric neutral, or a bundle. */
export function ringOf(wire: Pick<Conductor, 'ohmPerM' | 'gmrM'>, count: number, radiusM: number): Conductor {
  return { ohmPerM: wire.ohmPerM / count, gmrM: radiusM * ((count * wire.gmrM) / radiusM) ** (1 / count), radiusM };
}

/** Several wires to a phase, `spacingM` from each to the next. */
export function bundleOf(wire: Conductor, count: number, spacingM: number): Conductor {
  if (count <= 1) return wire;
  const circleM = Math.max(spacingM, 2 * wire.radiusM) / 2 / Math.sin(Math.PI / count);
  return { ...ringOf(wire, count, circleM), radiusM: ringOf({ ...wire, gmrM: wire.radiusM }, count, circleM).gmrM };
}

function apartM(one: PlacedConductor, other: PlacedConductor): number {
  return Math.hypot(one.xM - other.xM, one.heightM - other.heightM);
}

/** The conductors, and after them their screens. */
function primitiveImpedance(conductors: PlacedConductor[], frequencyHz: number, earthOhmM: number): ComplexMatrix {
  const omega = 2 * Math.PI * frequencyHz;
  const twiceDepthM = scale(sqrt(complex(0, -earthOhmM / (omega * MU0))), 2);
  const paths = [
    ...conductors.map((at) => ({ at, metal: at })),
    ...conductors.flatMap((at) => (at.screen ? [{ at, metal: at.screen }] : [])),
  ];
  return squareMatrix(paths.length, (i, j) => {
    const [one, other] = [paths[i].at, paths[j].at];
    const distanceM = i === j ? paths[i].metal.gmrM : one === other ? (one.screen?.radiusM ?? 0) : apartM(one, other);
    const downM = add(complex(Math.abs(one.heightM) + Math.abs(other.heightM)), twiceDepthM);
    const imageM = sqrt(add(mul(downM, downM), complex((one.xM - other.xM) ** 2)));
    const inductive = mul(complex(0, frequencyHz * MU0), log(scale(imageM, 1 / distanceM)));
    return add(inductive, complex(i === j ? paths[i].metal.ohmPerM : 0));
  });
}

export function impedancePerM(conductors: PlacedConductor[], frequencyHz: number, earthOhmM: number): ComplexMatrix {
  return kronReduce(primitiveImpedance(conductors, frequencyHz, earthOhmM), [...conductors.keys()]);
}

/**
 * How much of a change in the earth's impedance the phases feel. At the frequencies of a transient, resistance no
 * longer keeps current out of the neutrals and screens: a neutral halves it, and a cable's screen leaves nothing.
 */
export function earthShare(
  conductors: PlacedConductor[],
  phases: number,
  frequencyHz: number,
  earthOhmM: number,
): number {
  const primitive = primitiveImpedance(conductors, frequencyHz, earthOhmM);
  const nudge = 1e-3 * primitive[0][0].im;
  const meanWith = (extra: number): number => {
    const reactances = primitive.map((row) => row.map(({ im }): Complex => complex(im + extra)));
    const reduced = kronReduce(reactances, [...Array(phases).keys()]);
    return sum(reduced.flat().map(({ re }) => re)) / phases ** 2;
  };
  return Math.max(0, (meanWith(nudge) - meanWith(0)) / nudge);
}

/** Nodal form. A cable's field ends at its screen, and a bare wire beside cables has none. */
export function capacitancePerM(conductors: PlacedConductor[]): number[][] {
  if (conductors.some(({ screen }) => screen))
    return squareMatrix(conductors.length, (i, j) => (i === j ? (conductors[i].screen?.faradsPerM ?? 0) : 0));
  const potentials = squareMatrix(conductors.length, (i, j) => {
    const [one, other] = [conductors[i], conductors[j]];
    const imageM = Math.hypot(one.xM - other.xM, one.heightM + other.heightM);
    return complex(Math.log(imageM / (i === j ? one.radiusM : apartM(one, other))) / (2 * Math.PI * EPSILON0));
  });
  return invertComplex(potentials).map((row) => row.map(({ re }) => re));
}

/** Why conductors cannot be so placed, if they cannot. */
export function misplacement(conductors: PlacedConductor[]): string | undefined {
  const isCable = conductors.some(({ screen }) => screen);
  for (const [i, one] of conductors.entries()) {
    if (!isCable && one.heightM <= one.radiusM) return `has conductor ${i + 1} at or below the ground`;
    const j = conductors.findIndex((other, at) => at > i && apartM(one, other) < one.radiusM + other.radiusM);
    if (j >= 0) return `has conductors ${i + 1} and ${j + 1} in the same place`;
  }
  return undefined;
}
