import { median } from '#numerics';
import { fitImpedanceScales, type ResidualFunction } from './impedance-scales.js';
import {
  type ReferenceFault,
  type CalibrationSettings,
  type Residual,
  residualFunctionOf,
  type Scales,
  UNCORRECTED,
} from './reference-fault.js';
import type { ObservationStatus } from './robust-fit.js';
import { fitWaveSpeed } from './wave-speed.js';

export const REFERENCE_STATUSES = ['used', 'outlier', 'uncorroborated', 'unusable'] as const;
export type ReferenceStatus = (typeof REFERENCE_STATUSES)[number];

export interface ReferenceOutcome {
  eventId: string;
  reference: 'crew' | 'two-ended';
  verdict: ReferenceStatus;
  /** How far beyond the reference one end locates it, with the scales in force and with those proposed. */
  beforeM?: number;
  afterM?: number;
}

export interface Proposal {
  /** Of the model as its file has it. Absent when the faults support no change. */
  scales?: Scales;
  /** Why there are none. */
  reason?: string;
  lessons: ReferenceOutcome[];
}

/** Three is the least that can outvote one wrong place. */
const MIN_AGREEING = 3;
/** On the logarithm of a scale: about four prior standard deviations. A larger error is a mistake in the model. */
const MAX_CORRECTION = 0.25;

/** The correction that these faults call for. It locates each of them about a dozen times. */
export function proposeCalibration(
  referenceFaults: readonly ReferenceFault[],
  settings: CalibrationSettings,
  inForce: Scales = UNCORRECTED,
): Proposal {
  const faults = referenceFaults.map((referenceFault): ResidualFunction =>
    memoised(residualFunctionOf(referenceFault, settings)),
  );
  const impedance = fitImpedanceScales(faults);
  const waves = fitWaveSpeed(referenceFaults, settings);
  const [beforeM, afterM] = [inForce, impedance.scales].map((scales) => faults.map((fault) => fault(scales)?.errorM));

  const typicalM = (errorsM: (number | undefined)[]): number =>
    median(errorsM.flatMap((errorM, at) => (impedance.statuses[at] === 'used' ? [Math.abs(errorM ?? Infinity)] : [])));
  const { impedanceScale, groundImpedanceScale } = impedance.scales;
  const rejection =
    lackOfAgreement(impedance.statuses) ??
    ([impedanceScale, groundImpedanceScale].some((scale) => Math.abs(Math.log(scale)) > MAX_CORRECTION)
      ? 'the model is too far off for a scale to mend: check its lengths, its conductors and the sensors’ ratios'
      : undefined) ??
    (typicalM(afterM) < typicalM(beforeM) ? undefined : 'the model in force locates these faults as well as any');
  const speedRejection = lackOfAgreement(waves.statuses);
  const hasSpeed = speedRejection === undefined;

  const outcomes = referenceFaults.map(({ event, confirmed }, at): ReferenceOutcome => {
    const verdict =
      (rejection && hasSpeed ? waves.statuses[at] : (impedance.statuses[at] ?? waves.statuses[at])) ?? 'unusable';
    const reference = confirmed ? 'crew' : 'two-ended';
    return { eventId: event.id, reference, verdict, beforeM: beforeM[at], afterM: rejection ? undefined : afterM[at] };
  });
  if (rejection && speedRejection) {
    return { reason: impedance.statuses.some(Boolean) ? rejection : speedRejection, lessons: outcomes };
  }
  const impedances = rejection ? inForce : impedance.scales;
  const scales = {
    impedanceScale: rounded(impedances.impedanceScale),
    groundImpedanceScale: rounded(impedances.groundImpedanceScale),
    waveSpeedScale: rounded((hasSpeed ? waves : inForce).waveSpeedScale),
  };
  return { scales, lessons: outcomes };
}

/** The scales in force are often among those that the scan has tried. */
function memoised(fault: ResidualFunction | undefined): ResidualFunction {
  const known = new Map<string, Residual | undefined>();
  return (scales) => {
    const key = `${scales.impedanceScale} ${scales.groundImpedanceScale}`;
    if (!known.has(key)) known.set(key, fault?.(scales));
    return known.get(key);
  };
}

export function lackOfAgreement(statuses: readonly (ObservationStatus | undefined)[]): string | undefined {
  const [used, outliers] = ['used', 'outlier'].map((wanted) => statuses.filter((each) => each === wanted).length);
  if (used < MIN_AGREEING) {
    return `it takes ${MIN_AGREEING} confirmed or two-ended faults that bear one another out, and there ${used === 1 ? 'is' : 'are'} ${used}`;
  }
  return used > outliers ? undefined : 'the faults disagree: no one correction fits most of them';
}

function rounded(scale: number): number {
  return Number(scale.toFixed(4));
}
