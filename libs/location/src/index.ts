export * from './method.js';
export * from './impedance/index.js';
export * from './travelling/index.js';
export * from './injection/index.js';
export * from './correlator.js';
