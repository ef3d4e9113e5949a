import { parseTime, secondsBetween } from '#domain';

const PREFIXES = [
  [1e6, 'M'],
  [1e3, 'k'],
  [1, ''],
  [1e-3, 'm'],
  [1e-6, 'µ'],
  [1e-9, 'n'],
] as const;

/** Three figures with an SI prefix: 1.24 kA. */
export function si(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(3));
  const [scale, prefix] = PREFIXES.find(([size]) => Math.abs(rounded) >= size) ?? [1, ''];
  return `${Number((rounded / scale).toFixed(3))} ${prefix}${unit}`;
}

/** Keeps the nanoseconds that a Date would lose. */
export function secondsFrom(origin: string, time: string): number {
  return secondsBetween(parseTime(origin), parseTime(time));
}

export const unitOf = (channel: string): string => (channel.startsWith('V') ? 'V' : 'A');
