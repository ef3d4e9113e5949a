import type { Likelihood } from '../../posterior/likelihood.js';
import type { Skipped } from '../method.js';

/** What the bursts show, taken together. A `reclosed` fault was there before its waves, which a breaker launched. */
export type BurstClassification =
  | { kind: 'fault'; answer: Likelihood | Skipped; reclosed?: boolean }
  | { kind: 'upstream'; reason: string }
  | { kind: 'switching'; cause: 'breaker' | 'capacitor' | 'transient'; reason: string };
