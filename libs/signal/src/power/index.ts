export * from './cycle-filter.js';
export * from './inception.js';
export * from './phasor-estimator.js';
export * from './sequence.js';
export * from './short-phasor.js';
