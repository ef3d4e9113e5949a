export * from './sqlite/index.js';
export * from './time-series/index.js';
