// A fault is a set of legs, each with v = R i + V_arc sign(i).
import { type FaultType, PHASES, type Phase, faultedPhases, involvesGround } from '#domain';

export interface FaultLaw {
  phases: Phase[];
  /** For each free current, the weights with which it is drawn from phases A, B and C. */
  currents: number[][];
  /** For each leg that can arc, its weights on the free currents. */
  legs: number[][];
  /** The same for a path from the legs' star point to the earth. */
  earth?: number[];
}

export function only(phase: Phase): number[] {
  return PHASES.map((other) => Number(other === phase));
}

/** A three-phase fault draws too little earth current to tell its two types apart, so both get a path to the earth. */
export function faultLawOf(type: FaultType): FaultLaw {
  const phases = faultedPhases(type);
  if (phases.length === 2 && !involvesGround(type)) {
    return { phases, currents: [only(phases[0]).with(phases[1], -1)], legs: [[1]] };
  }
  const legs = phases.map((row) => phases.map((column) => Number(row === column)));
  return { phases, currents: phases.map(only), legs, earth: phases.length > 1 ? phases.map(() => 1) : undefined };
}
