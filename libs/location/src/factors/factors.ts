import { direction } from './direction.js';
import type { Factor } from './factor.js';
import { indicator } from './indicator.js';
import { sag } from './sag.js';

/** Every kind of report that weighs a location. */
export const FACTORS: readonly Factor[] = [direction, indicator, sag];
