export { DetectorModule } from './detector.module.js';
export { FleetDetector } from './fleet-detector.js';
