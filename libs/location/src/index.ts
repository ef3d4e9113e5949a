export * from './methods/method.js';
export * from './methods/impedance/index.js';
export * from './methods/travelling/index.js';
export * from './methods/injection/index.js';
export * from './grouping/correlator.js';
export * from './analysis/analyse-event.js';
export { METHOD_NAMES } from './analysis/answer.js';
export * from './analysis/fault-case.js';
export { weighByIndicators } from './factors/indicator.js';
