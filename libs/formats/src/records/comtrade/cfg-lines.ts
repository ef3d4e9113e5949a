import { InputError } from '#domain';
import { parseDecimal, quoted } from '../../text/index.js';

/** Steps through the lines of a cfg, and knows the place to blame. */
export class CfgLines {
  private readonly lines: { number: number; text: string }[];
  private taken = 0;

  constructor(
    text: string,
    private readonly name: string,
  ) {
    this.lines = text
      .split('\n')
      .map((line, index) => ({ number: index + 1, text: line.trim() }))
      .filter((line) => line.text !== '');
  }

  get place(): string {
    return `${this.name} line ${this.lines[this.taken - 1]?.number ?? 1}`;
  }

  /** The fields of a coming line, if there is one, without moving on. */
  peek(ahead = 0): string[] | undefined {
    return this.lines[this.taken + ahead]?.text.split(',').map((field) => field.trim().replace(/^"(.*)"$/, '$1'));
  }

  optional(): string[] {
    const fields = this.peek();
    if (fields) this.taken++;
    return fields ?? [];
  }

  next(what: string): string[] {
    if (!this.peek()) throw new InputError(`the record is incomplete: the file ends before ${what}`, this.place);
    return this.optional();
  }

  /** A blank field gives the fallback, where the standard or common use has one. */
  number(field: string | undefined, what: string, fallback?: number): number {
    const value = !field && fallback !== undefined ? fallback : parseDecimal(field ?? '');
    if (Number.isNaN(value)) throw this.error(`${what} should be a number, but is ${quoted(field ?? '')}`);
    return value;
  }

  count(field: string | undefined, what: string, fallback?: number): number {
    const value = this.number(field, what, fallback);
    if (!Number.isInteger(value) || value < 0) throw this.error(`${what} should be a whole number, but is ${value}`);
    return value;
  }

  error(reason: string): InputError {
    return new InputError(reason, this.place);
  }
}
