export { DetectorModule } from './detector.module.js';
export { findingsIn } from './findings.js';
export { FleetDetector } from './fleet-detector.js';
