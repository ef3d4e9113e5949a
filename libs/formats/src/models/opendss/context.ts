import type { ModelWarnings } from '../warnings.js';
import type { BusNames } from './buses.js';
import type { Circuit } from './circuit.js';
import type { Earthing } from './earthing.js';
import type { StarPoints } from './legs.js';
import type { LineConstants } from './line-constants.js';

/** What the readers of the element classes share. */
export interface BuildContext {
  circuit: Circuit;
  buses: BusNames;
  warnings: ModelWarnings;
  frequencyHz: number;
  earthing: Earthing;
  starPoints: StarPoints;
  /** Many lines share one arrangement of conductors, which is worked out once. */
  geometries: Map<string, LineConstants>;
}
