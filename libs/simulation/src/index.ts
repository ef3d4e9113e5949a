export { type BurstScenario, type BurstSimulation, simulateBurst } from './burst/simulate-burst.js';
export type { Harmonic } from './circuit/tones.js';
export { perturbNetwork } from './perturb.js';
export * from './scenario.js';
export { phasorFrames } from './sensors/pmu.js';
export type { Recorder, SimulatedRecord } from './sensors/recorder.js';
export { simulate, type Simulation } from './simulate.js';
export type { FaultTruth } from './truth.js';
