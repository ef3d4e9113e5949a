import { CHANNEL_NAMES, NotObservableError, type PhasorPair } from '#domain';
import { leastBy } from '#numerics';
import { widthM } from '../../posterior/finding.js';
import type { Likelihood } from '../../posterior/likelihood.js';
import { type Family, type FaultCase, type Method, type MethodResults, isSkipped } from '../method.js';
import { isFull, readingsOf } from './core/readings.js';
import { likelihoodOf, misfitOnSpan, MOST_DEVIATIONS, type SectionEstimate } from './core/section-estimate.js';
import { tapFinder } from './core/two-ends.js';
import { differentialEquation } from './differential-equation.js';
import { epri } from './epri.js';
import { eriksson } from './eriksson.js';
import { impedance } from './impedance.js';
import { minReactance, minReactanceEstimates } from './min-reactance.js';
import { modifiedTakagi } from './modified-takagi.js';
import { novosel } from './novosel.js';
import { reactance } from './reactance.js';
import { rmsCurrent } from './rms-current.js';
import { takagi } from './takagi.js';
import { twoTerminal, twoTerminalFit } from './two-terminal.js';
import { voltageSag } from './voltage-sag.js';
import { widebandDouble } from './wideband-double.js';
import { widebandSingle } from './wideband-single.js';

/**
 * A method with a rank may stand for the family, when none of a lower rank applies. The others only cross-check, since
 * each neglects something that `min-reactance` allows for.
 */
const METHODS: [Method, rank?: number][] = [
  [widebandSingle, 2],
  [widebandDouble, 2],
  [impedance],
  [reactance],
  [epri],
  [takagi],
  [modifiedTakagi],
  [novosel],
  [eriksson],
  [minReactance, 1],
  [differentialEquation, 2],
  [rmsCurrent, 3],
  [voltageSag, 3],
  [twoTerminal, 1],
];

export const impedanceMethods: Family = {
  methods: METHODS.map(([method]) => method),
  hasEvidence: ({ waveforms, phasors, sags }) => waveforms.length + phasors.length + sags.length > 0,
  best(faultCase, results) {
    const best = fromBothEnds(faultCase, results) ?? sharpest(faultCase, results);
    if (!best) throw new NotObservableError(reasonFor(faultCase, results));
    return { ...best, diagnostics: { ...best.diagnostics, phasors: phasorPairs(faultCase) } };
  },
};

function answerOf({ name }: Method, results: MethodResults): Likelihood | undefined {
  const result = results.get(name);
  return result && !isSkipped(result) ? { ...result, basis: [name] } : undefined;
}

/** Two ends say where the fault current leaves the way between them, and one end how far it then goes along a lateral. */
function fromBothEnds(faultCase: FaultCase, results: MethodResults): Likelihood | undefined {
  const twoEnded = answerOf(twoTerminal, results);
  if (!twoEnded || !answerOf(minReactance, results)) return undefined;
  const { route, estimates, alongM, sigmaM } = twoTerminalFit(faultCase);
  const tapOf = tapFinder(route);
  const oneEnded = minReactanceEstimates(faultCase);
  const joint = oneEnded.map((estimate): SectionEstimate => {
    const tapM = tapOf(estimate.span);
    if (tapM !== undefined) return { ...estimate, misfit: estimate.misfit + ((tapM - alongM) / sigmaM) ** 2 };
    const gapM = alongM - estimate.span.startM - estimate.estimateM;
    const variance = estimate.sigmaM ** 2 + sigmaM ** 2;
    return {
      ...estimate,
      estimateM: estimate.estimateM + (gapM * estimate.sigmaM ** 2) / variance,
      // The two share the errors of the lines' data, so together they are no surer than the better one.
      sigmaM: Math.min(estimate.sigmaM, sigmaM),
      misfit: estimate.misfit + gapM ** 2 / variance,
      resistanceOhm: leastBy(estimates, misfitOnSpan)?.resistanceOhm,
    };
  });
  const least = (among: SectionEstimate[]): number =>
    among.reduce((lowest, estimate) => Math.min(lowest, misfitOnSpan(estimate)), Infinity);
  // Where they contradict each other, the one that assumes nothing of the fault or the earth is right.
  if (least(joint) - least(oneEnded) > MOST_DEVIATIONS ** 2) return twoEnded;
  return { ...likelihoodOf(joint), basis: [twoTerminal.name, minReactance.name] };
}

function sharpest({ topology }: FaultCase, results: MethodResults): Likelihood | undefined {
  for (let rank = 1; METHODS.some(([, own]) => own === rank); rank++) {
    const answers = METHODS.flatMap(([method, own]) => (own === rank && answerOf(method, results)) || []);
    const best = leastBy(answers, (answer) => widthM(answer, topology));
    if (best) return best;
  }
  return undefined;
}

/** The reason of the method that suits the evidence best. */
function reasonFor(faultCase: FaultCase, results: MethodResults): string {
  const readings = readingsOf(faultCase);
  const currentsAlone = !readings.some(isFull) && readings.some(({ amps }) => amps);
  const method = currentsAlone
    ? rmsCurrent
    : faultCase.sags.length > 0 && !readings.some(isFull)
      ? voltageSag
      : minReactance;
  const result = results.get(method.name);
  return result && isSkipped(result) ? result.skipped : 'no impedance method applies';
}

function phasorPairs(faultCase: FaultCase): PhasorPair[] {
  return readingsOf(faultCase).flatMap(({ monitor, channels }) =>
    CHANNEL_NAMES.flatMap((channel) => {
      const phasors = channels[channel];
      return phasors ? [{ monitorId: monitor.name, channel, before: phasors.before, during: phasors.during }] : [];
    }),
  );
}
