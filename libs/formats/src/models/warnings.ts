const NAMES_SHOWN = 3;
const MAX_KINDS = 50;

/** One warning for each cause, however many elements share it. */
export class ModelWarnings {
  private readonly subjects = new Map<string, Set<string>>();

  add(subject: string, cause: string): void {
    if (this.subjects.size >= MAX_KINDS && !this.subjects.has(cause)) return;
    this.subjects.set(cause, (this.subjects.get(cause) ?? new Set<string>()).add(subject));
  }

  list(): string[] {
    return [...this.subjects].map(([cause, subjects]) => {
      const more = subjects.size > NAMES_SHOWN ? ` and ${subjects.size - NAMES_SHOWN} more` : '';
      return `${[...subjects].slice(0, NAMES_SHOWN).join(', ')}${more}: ${cause}`;
    });
  }
}
