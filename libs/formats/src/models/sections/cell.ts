import { InputError } from '#domain';
import { type NumberStyle, quoted } from '../../text/index.js';
import { cellNumber } from './cell-number.js';
import type { Field, Heading } from './headings.js';

const MAX_MAGNITUDE = 1e9;

/** A value that is not blank, with the heading that says what it is. */
export class Cell {
  constructor(
    readonly heading: Heading,
    readonly text: string,
    readonly place: string,
    private readonly style: NumberStyle,
  ) {}

  error(reason: string): InputError {
    return new InputError(`${quoted(this.heading.text)} is ${quoted(this.text)}, ${reason}`, this.place);
  }

  signed(): number {
    const value = cellNumber(this.text, this.heading, this.style);
    if (Number.isNaN(value))
      throw this.error(
        "which is not a plain number; write it in the heading's unit, without thousands marks, and keep to one decimal sign in the table",
      );
    if (Math.abs(value) > MAX_MAGNITUDE) throw this.error('which is out of range');
    return value;
  }

  number(): number {
    const value = this.signed();
    if (value < 0) throw this.error('but cannot be negative');
    return value;
  }

  positive(): number {
    const value = this.signed();
    if (value < 1 / MAX_MAGNITUDE) throw this.error('but must be above zero');
    return value;
  }

  /** The size of the heading's unit, from those that the field may have. */
  unitSize(sizes: Record<string, number>, advice: string): number {
    const size: number | undefined = sizes[this.heading.unit ?? ''];
    if (size === undefined) throw this.error(`in no known unit; name it ${advice}`);
    return size;
  }
}

export type Cells = Partial<Record<Field, Cell>>;

export interface SectionRow {
  place: string;
  cells: Cells;
}

export function required({ cells, place }: SectionRow, field: Field, label: string = field): Cell {
  const cell = cells[field];
  if (!cell) throw new InputError(`this section has no ${label}`, place);
  return cell;
}
