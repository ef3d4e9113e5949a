import { InputError } from '#domain';
import { parseDecimal, printable, quoted } from '../text/index.js';

/** No quantity of a power network comes near this, and products of a few such stay finite. */
export const MAX_MAGNITUDE = 1e15;

/** The named values of one row or object of a file. Where several names are given, the first that has a value holds. */
export abstract class Fields {
  /** Where it stands, for a message. */
  abstract get place(): string;

  protected abstract value(name: string): unknown;

  error(reason: string): InputError {
    return new InputError(reason, this.place);
  }

  text(...names: string[]): string | undefined {
    for (const name of names) {
      const value = this.value(name);
      if (typeof value === 'number' || typeof value === 'boolean') return String(value);
      if (typeof value === 'string' && value.trim() !== '') return printable(value.trim());
    }
    return undefined;
  }

  number(...names: string[]): number | undefined {
    for (const name of names) {
      const text = this.text(name);
      if (text === undefined) continue;
      const value = parseDecimal(text);
      if (Number.isNaN(value)) throw this.error(`${name} is ${quoted(text)}, which is not a number`);
      if (Math.abs(value) > MAX_MAGNITUDE) throw this.error(`${name} is out of range`);
      return value;
    }
    return undefined;
  }

  /** Exports write zero for a rating that is not known, so that counts as absent. */
  positive(...names: string[]): number | undefined {
    return names.map((name) => this.number(name) ?? 0).find((value) => value > 1 / MAX_MAGNITUDE);
  }

  flag(name: string): boolean | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : /^(?:true|1)$/i.test(text);
  }

  requiredText(name: string): string {
    const text = this.text(name);
    if (text === undefined) throw this.error(`${name} is missing`);
    return text;
  }

  requiredPositive(...names: string[]): number {
    const value = this.positive(...names);
    if (value === undefined) throw this.error(`${names[0]} is missing, or not above zero`);
    return value;
  }
}
