import { injectionMethods } from './injection/injection.js';
import type { Family } from './method.js';
import { powerFrequencyMethods } from './power-frequency.js';
import { travellingWaveMethods } from './travelling/family.js';

/** In the order in which they run: the travelling-wave methods choose among echoes by the first family's answer. */
export const FAMILIES: readonly Family[] = [powerFrequencyMethods, travellingWaveMethods, injectionMethods];

export const METHOD_NAMES: readonly string[] = FAMILIES.flatMap(({ methods }) => methods.map(({ name }) => name));
