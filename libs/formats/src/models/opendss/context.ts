import type { Complex } from '#numerics';
import type { ModelWarnings } from '../warnings.js';
import type { BusNames } from './buses.js';
import type { Circuit } from './circuit.js';
import type { LineConstants } from './line-constants.js';

/** What the readers of the element classes share. */
export interface BuildContext {
  circuit: Circuit;
  buses: BusNames;
  warnings: ModelWarnings;
  frequencyHz: number;
  /** The impedance to ground of neutral nodes, by `neutralKey`. One that is not here floats. */
  earthingOhm: Map<string, Complex>;
  /** Many lines share one arrangement of conductors, which is worked out once. */
  geometries: Map<string, LineConstants>;
}

export function neutralKey(bus: string, node: number): string {
  return `${bus}.${node}`;
}
