// Sag reports choose among candidates. A fault at each predicts the dip d = 1 - retained at every sensor, and the
// reports should be a d, with a near 1: the common factor takes up an arc, or a source that is weaker than its model.
import { type Candidate, type FaultType, PHASES, type SagReport } from '#domain';
import { solveSteadyState } from '#network';
import { abs, dot, sum } from '#numerics';
import type { FaultCase } from '../methods/method.js';

const SENSOR_DOUBT_PU = 0.01;
const MODEL_DOUBT_SHARE = 0.03;
const FACTOR_DOUBT = 0.2;
/** Of Student's t. A sensor can be wrong, and then it should not decide alone. */
const FREEDOM = 3;
const MOST_REPORTS = 24;

/** Shifts the probabilities by the sag reports, keeping their sum, and puts the best first. */
export function weighBySags(
  candidates: readonly Candidate[],
  resistanceOhm: number,
  faultCase: FaultCase,
): Candidate[] {
  const { type, sags, topology } = faultCase;
  const deepest = ({ retainedPu }: SagReport): number => Math.min(...Object.values(retainedPu));
  const reports = sags
    .filter(({ bus }) => topology.links(bus).length > 0)
    .toSorted((a, b) => deepest(a) - deepest(b) || a.bus.localeCompare(b.bus))
    .slice(0, MOST_REPORTS);
  if (!type || reports.length === 0 || candidates.length < 2) return [...candidates];
  const weights = candidates.map(
    (candidate) => candidate.probability * likelihoodOf(candidate, { type, resistanceOhm }, reports, faultCase),
  );
  const scale = sum(candidates.map(({ probability }) => probability)) / sum(weights);
  if (!Number.isFinite(scale)) return [...candidates];
  return candidates
    .map((candidate, index) => ({ ...candidate, probability: scale * weights[index] }))
    .toSorted((a, b) => b.probability - a.probability);
}

function likelihoodOf(
  { line, offsetM }: Candidate,
  fault: { type: FaultType; resistanceOhm: number },
  reports: readonly SagReport[],
  { network }: FaultCase,
): number {
  if (line === undefined || offsetM === undefined) return 1;
  const [healthy, faulted] = [solveSteadyState(network), solveSteadyState(network, { line, offsetM, ...fault })];
  const readings = reports.flatMap(({ bus, retainedPu: { A, B, C } }) => {
    const [before, during] = [healthy.voltages(bus), faulted.voltages(bus)];
    return PHASES.flatMap((phase) => {
      const retainedPu = [A, B, C][phase];
      if (retainedPu === undefined || abs(before[phase]) < 1) return [];
      const doubt = Math.hypot(SENSOR_DOUBT_PU, MODEL_DOUBT_SHARE * (1 - retainedPu));
      return [[(1 - retainedPu) / doubt, (1 - abs(during[phase]) / abs(before[phase])) / doubt]];
    });
  });
  const [reported, predicted] = [0, 1].map((side) => [...readings.map((reading) => reading[side]), 1 / FACTOR_DOUBT]);
  const factor = dot(reported, predicted) / dot(predicted, predicted);
  const chanceOf = (miss: number): number => (1 + miss ** 2 / FREEDOM) ** (-(FREEDOM + 1) / 2);
  return reported.reduce((product, dip, index) => product * chanceOf(dip - factor * predicted[index]), 1);
}
