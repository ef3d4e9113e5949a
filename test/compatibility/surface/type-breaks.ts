// Compares two releases' types. TypeScript's own assignability does not serve: it refuses a new variant of a union
// and any class with a private member, and accepts an optional member that was removed.
import type { Declarations, Shape, Signature, TypeRef } from './declared-types.js';

/** Whether a program gives the value to the library, or takes it from the library. */
type Flow = 'given' | 'taken';
/** The way from a type to what broke in it, or nothing. */
type Break = string | undefined;

const opposite = (flow: Flow): Flow => (flow === 'given' ? 'taken' : 'given');
const within = (step: string, found: Break): Break => found && step + found;

function first<T>(items: readonly T[], check: (item: T, position: number) => Break): Break {
  for (const [position, item] of items.entries()) {
    const found = check(item, position);
    if (found) return found;
  }
  return undefined;
}

function primitiveOf(leaf: string): string {
  if (/^["`]/.test(leaf)) return 'string';
  if (/^-?\d/.test(leaf)) return leaf.endsWith('n') ? 'bigint' : 'number';
  return leaf === 'void' ? 'undefined' : leaf;
}

function holds(wide: TypeRef, narrow: TypeRef): boolean {
  if (wide === 'any' || wide === 'unknown' || narrow === 'any' || narrow === 'never') return true;
  return typeof narrow === 'string' && (wide === narrow || wide === primitiveOf(narrow));
}

function foreignHolds(wide = '', narrow = ''): boolean {
  const isView = (wide === 'Iterable' || wide === 'ArrayLike') && narrow.endsWith('Array');
  return wide === narrow || wide === `Readonly${narrow}` || isView;
}

class Comparison {
  private readonly known = new Map<string, Break>();

  constructor(
    private readonly oldShapes: Shape[],
    private readonly newShapes: Shape[],
  ) {}

  types(old: TypeRef, now: TypeRef, flow: Flow): Break {
    const key = JSON.stringify([old, now, flow]);
    if (!this.known.has(key)) {
      // A type that refers to itself is taken as sound while it is being compared.
      this.known.set(key, undefined);
      this.known.set(key, this.unions(this.variants(old, this.oldShapes), this.variants(now, this.newShapes), flow));
    }
    return this.known.get(key);
  }

  private variants(ref: TypeRef, shapes: Shape[]): TypeRef[] {
    return typeof ref === 'number' ? (shapes[ref].union ?? [ref]) : [ref];
  }

  /** A union keeps its variants. It may gain kinds and names, but a value that is taken gains no other primitive. */
  private unions(olds: TypeRef[], nows: TypeRef[], flow: Flow): Break {
    if (flow === 'taken' && olds.includes('void')) return undefined;
    const lost = first(olds, (old) => {
      const mayGo = flow === 'taken' && (old === 'undefined' || old === 'null' || nows.some((now) => holds(old, now)));
      if (mayGo || nows.some((now) => holds(now, old))) return undefined;
      const shapes = nows.filter((now) => typeof now === 'number');
      if (typeof old === 'string' || shapes.length === 0) return ` is no longer ${this.label(old)}`;
      const breaks = shapes.map((now) => this.shapes(this.oldShapes[old], this.newShapes[now], flow));
      const namesake = shapes.findIndex((now) => this.newShapes[now].name === this.oldShapes[old].name);
      return breaks.includes(undefined) ? undefined : breaks[Math.max(0, namesake)];
    });
    if (lost || flow === 'given') return lost;
    const isKnown = (now: TypeRef) =>
      typeof now === 'number'
        ? olds.some((old) => typeof old === 'number' || holds(old, now))
        : olds.some((old) => holds(old, now) || (typeof old === 'string' && primitiveOf(old) === primitiveOf(now)));
    const gained = nows.find((now) => !isKnown(now));
    return gained === undefined ? undefined : ` may now be ${typeof gained === 'string' ? gained : 'an object'}`;
  }

  private label(old: TypeRef): string {
    return typeof old === 'string' ? old : (this.oldShapes[old].name ?? this.oldShapes[old].foreign ?? 'an object');
  }

  private shapes(old: Shape, now: Shape, asked: Flow): Break {
    const flow = old.sealed ? 'taken' : asked;
    if (old.foreign ?? now.foreign) {
      const fits = flow === 'given' ? foreignHolds(now.foreign, old.foreign) : foreignHolds(old.foreign, now.foreign);
      if (!fits) return ` changed from ${old.foreign ?? 'an object'} to ${now.foreign ?? 'an object'}`;
      if (old.foreign !== now.foreign && /\dArray$/.test(`${flow === 'given' ? old.foreign : now.foreign}`))
        return undefined;
      return first(old.args ?? [], (arg, at) => within('[]', this.types(arg, now.args?.[at] ?? arg, flow)));
    }
    const [olds, nows] = [old.members ?? {}, now.members ?? {}];
    const demanded = Object.keys(nows).find((name) => !Object.hasOwn(olds, name) && !now.optional?.includes(name));
    if (flow === 'given' && demanded) return `.${demanded} is new and required`;
    return (
      first(Object.keys(olds), (name) =>
        within(`.${name}`, Object.hasOwn(nows, name) ? this.types(olds[name], nows[name], flow) : ' is gone'),
      ) ??
      (old.index === undefined ? undefined : within('[]', this.types(old.index, now.index ?? 'undefined', flow))) ??
      this.overloads(old.calls, now.calls, flow) ??
      this.overloads(old.constructs, now.constructs, flow)
    );
  }

  private overloads(olds: Signature[] = [], nows: Signature[] = [], flow: Flow): Break {
    return first(olds, (old) => {
      const breaks = nows.map((now) => this.signatures(old, now, flow));
      return breaks.includes(undefined) ? undefined : (breaks[0] ?? ' can no longer be called');
    });
  }

  private signatures(old: Signature, now: Signature, flow: Flow): Break {
    if (flow === 'taken' && now.required > old.required) return `(argument ${now.required}) is now required`;
    return (
      first(old.parameters, (parameter, at) =>
        within(
          `(argument ${at + 1})`,
          at < now.parameters.length ? this.types(parameter, now.parameters[at], opposite(flow)) : ' is gone',
        ),
      ) ?? within('()', this.types(old.returns, now.returns, flow))
    );
  }
}

/** What would stop a program that was written against `old`: one line for each export that broke. */
export function typeBreaks(old: Declarations, now: Declarations): string[] {
  const comparison = new Comparison(old.shapes, now.shapes);
  const values = Object.entries(old.values).map(([key, ref]) =>
    within(key, key in now.values ? comparison.types(ref, now.values[key], 'taken') : ' is gone'),
  );
  // The functions that use a type say which way it flows. By itself it need only hold in one direction.
  const types = Object.entries(old.types).map(([key, ref]) =>
    within(
      key,
      key in now.types
        ? comparison.types(ref, now.types[key], 'given') && comparison.types(ref, now.types[key], 'taken')
        : ' is gone',
    ),
  );
  return [...new Set([...values, ...types].filter((found) => found !== undefined))];
}
