/** A, B and C, as an index into three-element arrays. */
export type Phase = 0 | 1 | 2;

export const PHASES: readonly Phase[] = [0, 1, 2];
export const PHASE_LETTERS = ['A', 'B', 'C'] as const;

export const FAULT_TYPES = ['AG', 'BG', 'CG', 'AB', 'BC', 'CA', 'ABG', 'BCG', 'CAG', 'ABC', 'ABCG'] as const;
export type FaultType = (typeof FAULT_TYPES)[number];

/** The phases in the order that the type names them: `CA` gives C, then A. */
export function faultedPhases(type: FaultType): Phase[] {
  return Array.from(type.replace('G', ''), (letter) => 'ABC'.indexOf(letter) as Phase);
}

export function involvesGround(type: FaultType): boolean {
  return type.endsWith('G');
}

/** The type of a fault on these phases. One phase alone is always a ground fault. */
export function faultTypeOf(phases: readonly Phase[], ground: boolean): FaultType | undefined {
  const wanted = new Set(phases);
  return FAULT_TYPES.find((type) => {
    const named = faultedPhases(type);
    const samePhases = named.length === wanted.size && named.every((phase) => wanted.has(phase));
    return samePhases && involvesGround(type) === (ground || wanted.size === 1);
  });
}
