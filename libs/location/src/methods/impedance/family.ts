import { CHANNEL_NAMES, type PhasorPair } from '#domain';
import { leastBy } from '#numerics';
import {
  type FamilyAnswer,
  type FaultCase,
  isFinding,
  type MethodFamily,
  type MethodResult,
  type Skipped,
} from '../method.js';
import { orSkipped } from '../memoise.js';
import { isFull, readingsOf } from './core/readings.js';
import { findingOf, misfitOnSpan, MOST_DEVIATIONS, type SectionEstimate } from './core/section-estimate.js';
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

/** The methods that may stand for the family, by tiers: one is used only when no method of an earlier tier applies. */
const TIERS = [
  [twoTerminal, minReactance],
  [widebandDouble, widebandSingle, differentialEquation],
  [voltageSag, rmsCurrent],
];

export const impedanceFamily: MethodFamily = {
  methods: [
    widebandSingle,
    widebandDouble,
    impedance,
    reactance,
    epri,
    takagi,
    modifiedTakagi,
    novosel,
    eriksson,
    minReactance,
    differentialEquation,
    rmsCurrent,
    voltageSag,
    twoTerminal,
  ],
  best(faultCase, results) {
    const answer = fromBothEnds(faultCase, results) ?? sharpest(results);
    if (!answer) return reasonFor(faultCase, results);
    return { ...answer, diagnostics: { ...answer.diagnostics, phasors: phasorPairs(faultCase) } };
  },
};

/** Two ends say where the fault current leaves the way between them, and one end how far it then goes along a lateral. */
function fromBothEnds(faultCase: FaultCase, results: ReadonlyMap<string, MethodResult>): FamilyAnswer | undefined {
  const twoEnded = results.get(twoTerminal.name);
  if (!isFinding(twoEnded) || !isFinding(results.get(minReactance.name))) return undefined;
  const { route, alongM, sigmaM } = twoTerminalFit(faultCase);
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
      resistanceOhm: twoEnded.resistanceOhm,
    };
  });
  const least = (estimates: SectionEstimate[]): number =>
    estimates.reduce((lowest, estimate) => Math.min(lowest, misfitOnSpan(estimate)), Infinity);
  // Where they contradict each other, the one that assumes nothing of the fault or the earth is right.
  if (least(joint) - least(oneEnded) > MOST_DEVIATIONS ** 2) return { ...twoEnded, basis: [twoTerminal.name] };
  const finding = orSkipped(() => findingOf(joint, faultCase.topology));
  return isFinding(finding)
    ? { ...finding, usesIndicators: true, basis: [twoTerminal.name, minReactance.name] }
    : undefined;
}

function sharpest(results: ReadonlyMap<string, MethodResult>): FamilyAnswer | undefined {
  for (const tier of TIERS) {
    const answers = tier.flatMap(({ name }) => {
      const result = results.get(name);
      return isFinding(result) ? [{ ...result, basis: [name] }] : [];
    });
    const best = leastBy(answers, ({ candidates: [{ intervalM }] }) => intervalM[1] - intervalM[0]);
    if (best) return best;
  }
  return undefined;
}

/** The reason of the method that suits the evidence best. */
function reasonFor(faultCase: FaultCase, results: ReadonlyMap<string, MethodResult>): Skipped {
  const readings = readingsOf(faultCase);
  const currentsAlone = !readings.some(isFull) && readings.some(({ amps }) => amps);
  const method = currentsAlone
    ? rmsCurrent
    : faultCase.sags.length > 0 && !readings.some(isFull)
      ? voltageSag
      : minReactance;
  const result = results.get(method.name);
  return result && !isFinding(result) ? result : { skipped: 'no impedance method applies' };
}

function phasorPairs(faultCase: FaultCase): PhasorPair[] {
  return readingsOf(faultCase).flatMap(({ monitor, channels }) =>
    CHANNEL_NAMES.flatMap((channel) => {
      const phasors = channels[channel];
      return phasors ? [{ monitorId: monitor.name, channel, before: phasors.before, during: phasors.during }] : [];
    }),
  );
}
