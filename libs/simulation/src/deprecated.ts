import type { Recovery } from './monitor-stream.js';

/** @deprecated Renamed to `Recovery`. */
export type Aftermath = Recovery;
