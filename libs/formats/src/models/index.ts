export { mainFileOf } from './archive.js';
export { describeOtherFile, modelFormatOf } from './identify.js';
export { type FeederModel, MODEL_LIMITS, type ModelFile, type ModelFileFinder, type ModelFolder } from './model.js';
export { type MonitorPlace, withPlacedMonitors } from './placed-monitors.js';
export { readFeederModel, readModel } from './read-model.js';
export { reviewModel } from './review.js';
export type { ModelFinding } from './warnings.js';
