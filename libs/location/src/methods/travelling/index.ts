export * from './describe-bursts.js';
export * from './family.js';
export * from './speed-calibration.js';
