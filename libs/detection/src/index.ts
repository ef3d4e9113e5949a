export { type Refuse, detectEach } from './detect-each.js';
export { detect } from './detect.js';
export { Detector, type DetectorInput, type WatchedMonitor } from './detector.js';
export type { DetectorOutput } from './output.js';
export { type ConfiguredDetection, monitorSettings } from './monitor-settings.js';
export { type RecordAnalysis, analyseRecord, detectInRecord } from './record/detect-in-record.js';
export { type DetectorSettings, detectorSettingsFor } from './settings.js';
export { type LineEnd, lineImpedanceBetween } from './trends/impedances.js';
export * from './commissioning/index.js';
