import { InvalidArgumentError } from 'commander';
import { FAULT_TYPES, type FaultType, TYPICAL_PRIORS } from '#domain';
import type { InverterResponse } from '#simulation';

const INVERTER_CHOICES: readonly InverterResponse[] = ['support', 'hold', 'cease'];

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

/** Reads NAME=RESPONSE. */
export function inverterSetting(text: string): [string, InverterResponse] {
  const name = text.slice(0, Math.max(0, text.lastIndexOf('=')));
  const response = INVERTER_CHOICES.find((known) => text === `${name}=${known}`);
  if (!response) throw new InvalidArgumentError(`"${text}" is not NAME= and one of ${INVERTER_CHOICES.join(', ')}.`);
  return [name, response];
}

export function prior(text: string): [string, number] {
  const [name, deviation] = setting(0, 1)(text);
  if (Object.hasOwn(TYPICAL_PRIORS, name)) return [name, deviation];
  throw new InvalidArgumentError(`"${name}" is none of ${Object.keys(TYPICAL_PRIORS).join(', ')}.`);
}
