export { checkCommissioning } from './check-commissioning.js';
export type { ChannelReading, CommissioningFinding, CommissioningReport, Correction } from './finding.js';
export type { Remedy } from './wiring-warnings.js';
