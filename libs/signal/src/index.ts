export * from './power/index.js';
export * from './transient/index.js';
export * from './steady-state.js';
export * from './periodic.js';
