// A fault is a set of legs, each with v = R i + V_arc sign(i).
import { type FaultType, PHASES, type Phase, faultedPhases, involvesGround } from '#domain';

export interface FaultLaw {
  phases: Phase[];
  /** For each free current, its share of the current drawn from phases A, B and C. */
  currents: number[][];
  /** The combinations of phase currents that the fault leaves at zero. */
  idle: number[][];
  /** For each equation, its weights on the voltages that drive the free currents. */
  equations: number[][];
  /** For each leg, its weights on the free currents. */
  legs: { currents: number[]; toEarth: boolean }[];
}

const only = (phase: Phase): number[] => PHASES.map((other) => Number(other === phase));

export function faultLawOf(type: FaultType): FaultLaw {
  const phases = faultedPhases(type);
  const healthy = PHASES.filter((phase) => !phases.includes(phase)).map(only);
  const identity = phases.map((row) => phases.map((column) => Number(row === column)));
  const legs = identity.map((currents) => ({ currents, toEarth: false }));
  const own = { phases, currents: phases.map(only), idle: healthy, equations: identity, legs };
  if (phases.length === 1) return own;
  // The star point's voltage is unknown, earthed or not, so only differences count.
  if (phases.length === 3)
    return { ...own, equations: [[Math.SQRT1_2, -Math.SQRT1_2, 0], [1, 1, -2].map((w) => w / Math.sqrt(6))] };
  if (involvesGround(type)) return { ...own, legs: [...legs, { currents: [1, 1], toEarth: true }] };

  const [first, second] = own.currents;
  const blend = (sign: number): number[] => first.map((weight, phase) => weight + sign * second[phase]);
  return {
    phases,
    currents: [blend(-1)],
    idle: [blend(1), ...healthy],
    equations: [[1]],
    legs: [{ currents: [1], toEarth: false }],
  };
}

/** The weight of a leg's voltage in each equation. */
export function legWeights({ equations, legs }: FaultLaw, leg: number): number[] {
  return equations.map((weights) => weights.reduce((total, weight, at) => total + weight * legs[leg].currents[at], 0));
}
