import { InputError } from '#domain';
import { type Complex, complex, squareMatrix } from '#numerics';
import { MAX_MAGNITUDE } from '../fields.js';
import { LENGTH_UNITS, metresPer } from '../units.js';
import { evaluateNumber } from './rpn.js';

const SHOWN_CHARACTERS = 60;
const ORDINARY_CHARACTERS = 32;

export function excerpt(text: string): string {
  return JSON.stringify(text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}...` : text);
}

/** One `property=value` of a script, read as the type that the caller expects. */
export class Setting {
  /** @param order Counts up through the script. */
  constructor(
    readonly property: string,
    readonly text: string,
    readonly place: string,
    readonly order = 0,
  ) {}

  /** The work of reading it, as a count of ordinary values. */
  get weight(): number {
    return Math.ceil(this.text.length / ORDINARY_CHARACTERS);
  }

  error(reason: string): InputError {
    return new InputError(`${this.property}=${excerpt(this.text)} ${reason}`, this.place);
  }

  number(): number {
    const value = evaluateNumber(this.text);
    if (Number.isNaN(value)) throw this.error('is not a number');
    if (Math.abs(value) > MAX_MAGNITUDE) throw this.error('is out of range');
    return value;
  }

  positive(): number {
    const value = this.number();
    if (value < 1 / MAX_MAGNITUDE) throw this.error('must be above zero');
    return value;
  }

  count(most: number): number {
    const value = this.number();
    if (!Number.isInteger(value) || value < 1 || value > most)
      throw this.error(`must be a whole number from 1 to ${most}`);
    return value;
  }

  flag(): boolean {
    if (!/^[ytnf]/i.test(this.text)) throw this.error('must be yes or no');
    return /^[yt]/i.test(this.text);
  }

  isDelta(): boolean {
    if (!/^(d|ll|w|y|ln)/i.test(this.text)) throw this.error('must be wye or delta');
    return /^(d|ll)/i.test(this.text);
  }

  /** Undefined for `none`. */
  metres(): number | undefined {
    const metres = metresPer(this.text);
    if (metres === undefined && !/^none$/i.test(this.text))
      throw this.error(`is not one of ${LENGTH_UNITS.join(', ')} or none`);
    return metres;
  }

  items(): Setting[] {
    const words = this.text.match(/"[^"]*"|'[^']*'|\([^()]*\)|[^\s,|]+/g) ?? [];
    return words.map((word) => this.withText(/^["'(]/.test(word) ? word.slice(1, -1).trim() : word));
  }

  numbers(): number[] {
    return this.items().map((item) => item.number());
  }

  complex(): Complex {
    const parts = this.numbers();
    if (parts.length !== 2) throw this.error('must be [R, X]');
    return complex(parts[0], parts[1]);
  }

  /** A symmetric matrix, from its lower triangle or all of it, with or without `|` between the rows. */
  matrix(size: number): number[][] {
    const rows = this.text
      .split('|')
      .map((row) => this.withText(row).numbers())
      .filter((row) => row.length > 0);
    const symmetric = (lower: (row: number, column: number) => number): number[][] =>
      squareMatrix(size, (i, j) => lower(Math.max(i, j), Math.min(i, j)));
    if (rows.length === size && rows.every((row, index) => row.length > index && row.length <= size))
      return symmetric((i, j) => rows[i][j]);
    const flat = rows.length === 1 ? rows[0] : [];
    if (flat.length === size * size) return symmetric((i, j) => flat[i * size + j]);
    if (flat.length === (size * (size + 1)) / 2) return symmetric((i, j) => flat[(i * (i + 1)) / 2 + j]);
    throw this.error(`is not a matrix for ${size} conductor${size === 1 ? '' : 's'}`);
  }

  private withText(text: string): Setting {
    return new Setting(this.property, text, this.place, this.order);
  }
}
