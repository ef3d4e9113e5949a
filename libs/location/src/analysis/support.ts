import type { FamilyAnswer, FaultCase, Skipped } from '../methods/method.js';

/** The widest interval that still helps a crew, as a share of the way to the farthest bus. */
const WIDEST_SHARE = { highImpedance: 0.3, doubtfulBranch: 0.7, any: 0.9 };

/** An answer that fits most of the feeder is no answer, and its middle would only mislead. */
export function ifSupported(answer: FamilyAnswer, { topology, waveforms }: FaultCase): FamilyAnswer | Skipped {
  const [{ intervalM, probability }] = answer.candidates;
  const reachM = [...topology.fromSource.distanceM.values()].reduce((a, b) => Math.max(a, b));
  const share = (intervalM[1] - intervalM[0]) / reachM;
  const isFaint = waveforms.length > 0 && waveforms.every(({ disturbance }) => disturbance.highImpedance);
  if (isFaint && (share > WIDEST_SHARE.highImpedance || probability < 0.5)) {
    return { skipped: 'the fault draws too little current to be placed' };
  }
  if (share > WIDEST_SHARE[probability < 0.5 ? 'doubtfulBranch' : 'any']) {
    return { skipped: 'the record fits a fault almost anywhere on the feeder' };
  }
  return answer;
}
