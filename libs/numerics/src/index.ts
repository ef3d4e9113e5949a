export * from './cholesky.js';
export * from './complex-matrix.js';
export * from './complex.js';
export * from './least-squares.js';
export * from './random.js';
export * from './statistics.js';
export * as block from './block.js';
export * from './block-sparse.js';
