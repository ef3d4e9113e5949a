export { type FeederModel, MODEL_LIMITS, type ModelFile, type ModelFileFinder } from './model.js';
export { readFeederModel } from './read-model.js';
