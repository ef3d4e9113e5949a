export * from './echo-onset.js';
export * from './echoes.js';
export * from './first-front.js';
export * from './karenbauer.js';
export * from './main-swing.js';
export type { Trace } from './noise.js';
export * from './strong-front.js';
