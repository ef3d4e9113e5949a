export * from './method.js';
export * from './impedance/index.js';
export * from './travelling/index.js';
export * from './injection/index.js';
export * from './correlator.js';
export * from './analysis/analyse-event.js';
export { METHOD_NAMES } from './analysis/answer.js';
export * from './analysis/fault-case.js';
export { weighByIndicators } from './indicators.js';
