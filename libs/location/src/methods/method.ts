import type {
  Candidate,
  Diagnostics,
  FaultType,
  IndicatorReport,
  ModelPriors,
  PhasorCapture,
  PlantReport,
  RecordCapture,
  SagReport,
  WaveformCapture,
} from '#domain';
import type { Network, Topology } from '#network';

/** All that is known of one fault. Each list of captures has the monitor nearest the source first. */
export interface FaultCase {
  network: Network;
  topology: Topology;
  priors: ModelPriors;
  /** Multiplies the model's travelling-wave speeds. */
  waveSpeedScale: number;
  type?: FaultType;
  waveforms: WaveformCapture[];
  phasors: PhasorCapture[];
  bursts: RecordCapture[];
  pulses: RecordCapture[];
  indicators: IndicatorReport[];
  sags: SagReport[];
  /** Methods read these through `stateEstimateOf`. */
  plantReports?: PlantReport[];
  /** The impedance methods' answer, which the travelling-wave methods use to choose among reflections. */
  impedanceCandidates?: Candidate[];
}

export interface Finding {
  /** Best first and never empty. The probabilities sum to 1 or less. */
  candidates: Candidate[];
  /** Set by a method whose probabilities already weigh the indicators' reports. */
  usesIndicators?: boolean;
  resistanceOhm?: number;
  arcVolts?: number;
  energyJ?: number;
  warnings?: string[];
  diagnostics?: Diagnostics;
}

export interface Skipped {
  /** Why the method does not apply, in words for an engineer. */
  skipped: string;
}

export type MethodResult = Finding | Skipped;

export interface LocationMethod {
  name: string;
  locate(faultCase: FaultCase): MethodResult;
}

/** The answer of one family of methods, with the names of those that it rests on. */
export interface FamilyAnswer extends Finding {
  basis: string[];
}

/** Methods that read the same physics and so share their errors. A family knows which of its own to trust. */
export interface MethodFamily {
  methods: readonly LocationMethod[];
  best(faultCase: FaultCase, results: ReadonlyMap<string, MethodResult>): FamilyAnswer | Skipped;
}

export function isFinding<T extends Finding>(result: T | Skipped | undefined): result is T {
  return result !== undefined && 'candidates' in result;
}
