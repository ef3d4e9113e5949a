const NAMES_SHOWN = 3;
const MAX_CAUSES_PER_EFFECT = 50;

/**
 * How far a finding can move a location. `large` is the wrong line or a tenth of the distance, `moderate` some per cent,
 * and `small` under one per cent.
 */
export const EFFECTS = ['large', 'moderate', 'small', 'none'] as const;
export type Effect = (typeof EFFECTS)[number];

/** Something that a model lacks or that is implausible in it, with what was assumed instead. */
export interface ModelFinding {
  effect: Effect;
  message: string;
}

export function inOrderOfEffect(findings: readonly ModelFinding[]): ModelFinding[] {
  return findings.toSorted((a, b) => EFFECTS.indexOf(a.effect) - EFFECTS.indexOf(b.effect));
}

/** One finding for each cause, however many elements share it. */
export class ModelWarnings {
  private readonly causes = new Map(EFFECTS.map((effect) => [effect, new Map<string, Set<string>>()]));

  add(subject: string, cause: string, effect: Effect = 'moderate'): void {
    const causes = this.causes.get(effect);
    if (!causes || (causes.size >= MAX_CAUSES_PER_EFFECT && !causes.has(cause))) return;
    causes.set(cause, (causes.get(cause) ?? new Set<string>()).add(subject));
  }

  /** The greatest effect first. */
  list(): ModelFinding[] {
    return [...this.causes].flatMap(([effect, causes]) =>
      [...causes].map(([cause, subjects]) => {
        const more = subjects.size > NAMES_SHOWN ? ` and ${subjects.size - NAMES_SHOWN} more` : '';
        return { effect, message: `${[...subjects].slice(0, NAMES_SHOWN).join(', ')}${more}: ${cause}` };
      }),
    );
  }
}
