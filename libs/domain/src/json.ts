import { formatTime } from './time.js';

/** The JSON form of a value: each instant `somethingNs` becomes `something`, in ISO 8601. */
export type Json<T> = T extends readonly unknown[]
  ? { [K in keyof T]: Json<T[K]> }
  : T extends object
    ? {
        [K in keyof T as NonNullable<T[K]> extends bigint ? (K extends `${infer Stem}Ns` ? Stem : K) : K]: NonNullable<
          T[K]
        > extends bigint
          ? string
          : Json<T[K]>;
      }
    : T;

export function toJson<T>(value: T): Json<T> {
  if (Array.isArray(value)) return value.map(toJson) as Json<T>;
  if (value === null || typeof value !== 'object') return value as Json<T>;
  const entries = Object.entries(value).map(([key, field]: [string, unknown]) =>
    typeof field === 'bigint' ? [key.replace(/Ns$/, ''), formatTime(field)] : [key, toJson(field)],
  );
  return Object.fromEntries(entries) as Json<T>;
}
