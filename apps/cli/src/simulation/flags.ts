import { InvalidArgumentError } from 'commander';
import { FAULT_TYPES, type FaultType, UTILITY_PRIORS } from '#domain';

export function numberIn(low: number, high: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!(value >= low && value <= high)) throw new InvalidArgumentError(`It must be a number from ${low} to ${high}.`);
    return value;
  };
}

export function integerIn(low: number, high: number): (text: string) => number {
  return (text) => {
    const value = numberIn(low, high)(text);
    if (!Number.isInteger(value)) throw new InvalidArgumentError('It must be a whole number.');
    return value;
  };
}

export function listOf<T>(parse: (text: string) => T): (text: string) => T[] {
  return (text) => text.split(',').map((item) => parse(item.trim()));
}

export const names = listOf(String);

export function faultType(text: string): FaultType {
  const type = FAULT_TYPES.find((known) => known === text.toUpperCase());
  if (!type) throw new InvalidArgumentError(`It must be one of ${FAULT_TYPES.join(', ')}.`);
  return type;
}

/** Reads NAME=NUMBER. */
export function setting(low: number, high: number): (text: string) => [string, number] {
  return (text) => {
    const at = text.lastIndexOf('=');
    if (at < 1) throw new InvalidArgumentError(`"${text}" lacks a name and an equals sign.`);
    return [text.slice(0, at), numberIn(low, high)(text.slice(at + 1))];
  };
}

export function prior(text: string): [string, number] {
  const [name, deviation] = setting(0, 1)(text);
  if (Object.hasOwn(UTILITY_PRIORS, name)) return [name, deviation];
  throw new InvalidArgumentError(`"${name}" is none of ${Object.keys(UTILITY_PRIORS).join(', ')}.`);
}
