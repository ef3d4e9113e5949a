import { median } from '#numerics';
import { fitImpedanceScales, type MissFunction } from './impedance-scales.js';
import { type Lesson, type LessonSettings, type Miss, missOf, type Scales, UNCORRECTED } from './lesson.js';
import type { ReadingVerdict } from './robust-fit.js';
import { fitWaveSpeed } from './wave-speed.js';

export const LESSON_VERDICTS = ['used', 'outlier', 'uncorroborated', 'unusable'] as const;
export type LessonVerdict = (typeof LESSON_VERDICTS)[number];

export interface LessonOutcome {
  eventId: string;
  reference: 'crew' | 'two-ended';
  verdict: LessonVerdict;
  /** How far beyond the reference one end locates it, with the scales in force and with those proposed. */
  beforeM?: number;
  afterM?: number;
}

export interface Proposal {
  /** Of the model as its file has it. Absent when the faults support no change. */
  scales?: Scales;
  /** Why there are none. */
  reason?: string;
  lessons: LessonOutcome[];
}

/** Of two that differ, either may be the wrong one. */
const FEWEST_AGREEING = 3;
const MOST_CORRECTION = 0.25;

/** The correction that these faults call for. It locates each of them about a dozen times. */
export function proposeCalibration(
  lessons: readonly Lesson[],
  settings: LessonSettings,
  inForce: Scales = UNCORRECTED,
): Proposal {
  const faults = lessons.map((lesson): MissFunction => remembering(missOf(lesson, settings)));
  const impedance = fitImpedanceScales(faults);
  const waves = fitWaveSpeed(lessons, settings);
  const [beforeM, afterM] = [inForce, impedance.scales].map((scales) => faults.map((fault) => fault(scales)?.errorM));

  const typicalM = (errorsM: (number | undefined)[]): number =>
    median(errorsM.flatMap((errorM, at) => (impedance.verdicts[at] === 'used' ? [Math.abs(errorM ?? Infinity)] : [])));
  const { impedanceScale, groundImpedanceScale } = impedance.scales;
  const objection =
    lackOfAgreement(impedance.verdicts) ??
    ([impedanceScale, groundImpedanceScale].some((scale) => Math.abs(Math.log(scale)) > MOST_CORRECTION)
      ? 'the model is too far off for a scale to mend: check its lengths, its conductors and the sensors’ ratios'
      : undefined) ??
    (typicalM(afterM) < typicalM(beforeM) ? undefined : 'the model in force locates these faults as well as any');
  const speedObjection = lackOfAgreement(waves.verdicts);
  const hasSpeed = speedObjection === undefined;

  const outcomes = lessons.map(({ event, confirmed }, at): LessonOutcome => {
    const verdict =
      (objection && hasSpeed ? waves.verdicts[at] : (impedance.verdicts[at] ?? waves.verdicts[at])) ?? 'unusable';
    const reference = confirmed ? 'crew' : 'two-ended';
    return { eventId: event.id, reference, verdict, beforeM: beforeM[at], afterM: objection ? undefined : afterM[at] };
  });
  if (objection && speedObjection) {
    return { reason: impedance.verdicts.some(Boolean) ? objection : speedObjection, lessons: outcomes };
  }
  const impedances = objection ? inForce : impedance.scales;
  const scales = {
    impedanceScale: rounded(impedances.impedanceScale),
    groundImpedanceScale: rounded(impedances.groundImpedanceScale),
    waveSpeedScale: rounded((hasSpeed ? waves : inForce).waveSpeedScale),
  };
  return { scales, lessons: outcomes };
}

/** The scales in force are often among those that the scan has tried. */
function remembering(fault: MissFunction | undefined): MissFunction {
  const known = new Map<string, Miss | undefined>();
  return (scales) => {
    const key = `${scales.impedanceScale} ${scales.groundImpedanceScale}`;
    if (!known.has(key)) known.set(key, fault?.(scales));
    return known.get(key);
  };
}

function lackOfAgreement(verdicts: readonly (ReadingVerdict | undefined)[]): string | undefined {
  const [used, outliers] = ['used', 'outlier'].map((wanted) => verdicts.filter((each) => each === wanted).length);
  if (used < FEWEST_AGREEING) {
    return `it takes ${FEWEST_AGREEING} confirmed or two-ended faults that bear one another out, and there ${used === 1 ? 'is' : 'are'} ${used}`;
  }
  return used > outliers ? undefined : 'the faults disagree: no one correction fits most of them';
}

function rounded(scale: number): number {
  return Number(scale.toFixed(4));
}
