// The unknowns have unit normal priors: ln(impedanceScale) = s1 x1, and ln(groundImpedanceScale) = s1 x1 + s2 x2.
// A located place sticks at buses and hops between branches as they move, so a scan of x1 finds where to start,
// and Gauss-Newton steps on measured slopes finish.
import { leastBy, sum } from '#numerics';
import { type Miss, type Scales, UNCORRECTED } from './lesson.js';
import { type Reading, type ReadingVerdict, robustFit } from './robust-fit.js';

export type MissFunction = (scales: Scales) => Miss | undefined;

/** The locator fits the earth path of each fault itself, which leaves little for a separate ground scale. */
const PRIOR = { common: 0.06, groundExtra: 0.03 };
/** These and the nudge are in units of the priors. */
const STARTS = [0, -0.7, 0.7, -1.5, 1.5];
const NUDGE = 0.25;
const MOST_STEPS = 3;
const SETTLED = 0.1;

function scalesAt([common, groundExtra]: readonly number[]): Scales {
  const impedanceScale = Math.exp(PRIOR.common * common);
  const groundImpedanceScale = impedanceScale * Math.exp(PRIOR.groundExtra * groundExtra);
  return { ...UNCORRECTED, impedanceScale, groundImpedanceScale };
}

/** The scales that the faults agree on. A fault that is not located has no verdict. */
export function fitImpedanceScales(faults: readonly MissFunction[]): {
  scales: Scales;
  verdicts: (ReadingVerdict | undefined)[];
} {
  const missesAt = (at: number[]): (Miss | undefined)[] => faults.map((fault) => fault(scalesAt(at)));
  const scan = STARTS.map((common) => ({ at: [common, 0], misses: missesAt([common, 0]) }));
  let { at, misses } = leastBy(scan, (start) => sum(start.misses.map(boundedLoss))) ?? scan[0];
  for (let step = 1; ; step++) {
    const from = at;
    const nudged = [missesAt([from[0] + NUDGE, from[1]]), missesAt([from[0], from[1] + NUDGE])];
    const readings = misses.map((miss, index) => readingOf(from, miss, [nudged[0][index], nudged[1][index]]));
    const located = readings.filter((reading) => reading !== undefined);
    const { values, verdicts } = robustFit(located, 2);
    at = [...values];
    if (step === MOST_STEPS || Math.hypot(at[0] - from[0], (at[1] - from[1]) / 2) < SETTLED) {
      return { scales: scalesAt(at), verdicts: readings.map((each) => each && verdicts[located.indexOf(each)]) };
    }
    misses = missesAt(at);
  }
}

/** Near 1 for any miss of many standard deviations, so that a wrong place counts the same however wrong it is. */
function boundedLoss(miss: Miss | undefined): number {
  return miss ? 1 - 1 / (1 + (miss.errorM / miss.deviationM / 3) ** 2) : 1;
}

function readingOf(at: number[], miss: Miss | undefined, [common, ground]: (Miss | undefined)[]): Reading | undefined {
  if (!miss || !common || !ground) return undefined;
  const slopes = [common, ground].map(({ errorM }) => (errorM - miss.errorM) / NUDGE / miss.deviationM);
  return { slopes, value: slopes[0] * at[0] + slopes[1] * at[1] - miss.errorM / miss.deviationM };
}
