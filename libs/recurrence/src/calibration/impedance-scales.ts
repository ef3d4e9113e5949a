// The unknowns have unit normal priors: ln(impedanceScale) = s1 x1, and ln(groundImpedanceScale) = s1 x1 + s2 x2.
// The located place is not smooth in them, since it stops at buses and changes branch, so a scan of x1 finds where
// to start,
// and Gauss-Newton steps on measured slopes finish.
import { leastBy, sum } from '#numerics';
import { type Residual, type Scales, UNCORRECTED } from './reference-fault.js';
import { type Observation, type ObservationStatus, robustFit } from './robust-fit.js';

export type ResidualFunction = (scales: Scales) => Residual | undefined;

/**
 * Prior standard deviations of the logarithms of the scales. A judgement: the first covers a model that is 5 to 10 %
 * off, and the second is small because the locator already fits the earth path of each fault.
 */
const PRIOR = { common: 0.06, groundExtra: 0.03 };
/** Starting points, in prior standard deviations. They span 9 % either way. */
const STARTS = [0, -0.7, 0.7, -1.5, 1.5];
/** For finite differences, in prior standard deviations: 1.5 %, which moves a place past the buses where it sticks. */
const DIFFERENCE_STEP = 0.25;
/** Each step locates every fault three times, so this bounds the cost. */
const MAX_STEPS = 3;
/** In prior standard deviations: a step of 0.6 % in the common scale. */
const TOLERANCE = 0.1;

function scalesAt([common, groundExtra]: readonly number[]): Scales {
  const impedanceScale = Math.exp(PRIOR.common * common);
  const groundImpedanceScale = impedanceScale * Math.exp(PRIOR.groundExtra * groundExtra);
  return { ...UNCORRECTED, impedanceScale, groundImpedanceScale };
}

/** The scales that the faults agree on. A fault that is not located has no status. */
export function fitImpedanceScales(faults: readonly ResidualFunction[]): {
  scales: Scales;
  statuses: (ObservationStatus | undefined)[];
} {
  const residualsAt = (at: number[]): (Residual | undefined)[] => faults.map((fault) => fault(scalesAt(at)));
  const scan = STARTS.map((common) => ({ at: [common, 0], residuals: residualsAt([common, 0]) }));
  let { at, residuals } = leastBy(scan, (start) => sum(start.residuals.map(boundedLoss))) ?? scan[0];
  for (let step = 1; ; step++) {
    const from = at;
    const perturbed = [
      residualsAt([from[0] + DIFFERENCE_STEP, from[1]]),
      residualsAt([from[0], from[1] + DIFFERENCE_STEP]),
    ];
    const observations = residuals.map((residual, index) =>
      observationOf(from, residual, [perturbed[0][index], perturbed[1][index]]),
    );
    const located = observations.filter((observation) => observation !== undefined);
    const { values, statuses } = robustFit(located, 2);
    at = [...values];
    if (step === MAX_STEPS || Math.hypot(at[0] - from[0], (at[1] - from[1]) / 2) < TOLERANCE) {
      return { scales: scalesAt(at), statuses: observations.map((each) => each && statuses[located.indexOf(each)]) };
    }
    residuals = residualsAt(at);
  }
}

/** The Geman-McClure loss. It is near 1 for any large residual, which bounds the effect of an outlier. */
function boundedLoss(residual: Residual | undefined): number {
  return residual ? 1 - 1 / (1 + (residual.errorM / residual.deviationM / 3) ** 2) : 1;
}

function observationOf(
  at: number[],
  residual: Residual | undefined,
  [common, ground]: (Residual | undefined)[],
): Observation | undefined {
  if (!residual || !common || !ground) return undefined;
  const slopes = [common, ground].map(
    ({ errorM }) => (errorM - residual.errorM) / DIFFERENCE_STEP / residual.deviationM,
  );
  return { slopes, value: slopes[0] * at[0] + slopes[1] * at[1] - residual.errorM / residual.deviationM };
}
