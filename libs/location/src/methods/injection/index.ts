export * from './describe-pulse.js';
export * from './family.js';
