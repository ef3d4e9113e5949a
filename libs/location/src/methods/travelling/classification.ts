import type { FamilyAnswer, Skipped } from '../method.js';

/** What the bursts show, taken together. A `reclosed` fault was there before its waves, which a breaker launched. */
export type BurstClassification =
  | { kind: 'fault'; answer: FamilyAnswer | Skipped; reclosed?: boolean }
  | { kind: 'upstream'; reason: string }
  | { kind: 'switching'; cause: 'breaker' | 'capacitor' | 'transient'; reason: string };
