// A delta-wye transformer changes a fault's type: one phase to ground behind it is seen as two phases, and two phases as
// currents of 2:1:1. Each type is therefore tried on the lines behind such a transformer, against the type that the monitor
// saw on the lines before it. The power-frequency currents give the odds of the two sides, and the usual methods the place.
import { FAULT_TYPES, faultedPhases, type FaultType, involvesGround } from '#domain';
import { LOW_VOLTAGE, type Span } from '#network';
import { leastBy, sum } from '#numerics';
import { memoised } from '../memoise.js';
import { areaOf, type Likelihood, type LikelihoodPiece } from '../posterior/likelihood.js';
import { endOf } from './impedance/core/end.js';
import { fitFaultOfType } from './impedance/core/fault-by-type.js';
import { isFull, mainReading } from './impedance/core/readings.js';
import { likelihoodOf, misfitOnSpan, type SectionEstimate } from './impedance/core/section-estimate.js';
import { type FaultCase, ifObservable } from './method.js';

/** What a transformer's nameplate and the phasors of a short fault may be out by, even in an exact model. A judgement. */
const LEAST_SIGMA = 0.02;
/** A chi-squared of five standard deviations: the fault is not behind the transformer. */
const RULED_OUT = 25;
/** Two phases to ground can mimic a simpler fault, and are rarer, so they must fit this much better in chi-squared. */
const TWO_TO_GROUND_PENALTY = 4;
/** Below this probability a side is not worked out. */
const NEGLIGIBLE = 1e-3;
/** A three-phase fault draws no earth current, so ABC stands for ABCG too. */
const TYPES = FAULT_TYPES.filter((type) => type !== 'ABCG');

/** The fault as it would be if it lay behind a transformer that changes its type. */
interface FarSide {
  type: FaultType;
  /** By name. */
  lines: ReadonlySet<string>;
  probability: number;
  /** From the power-frequency currents alone. */
  likelihood: Likelihood;
}

const farSideOf = memoised((faultCase: FaultCase): FarSide | undefined => {
  const { network, priors, type: seenType } = faultCase;
  if (network.transformers.length === 0) return undefined;
  const end = endOf(faultCase, mainReading(faultCase, isFull));
  const { model, fed, reach, spans } = end.zone;
  const farSpans = model.sections
    .filter(({ line }) => line.kind === 'line' && fed.has(line.bus1) && !reach.distanceM.has(line.bus1))
    .filter(({ line }) => model.network.buses[model.node(line.bus1)].nominalVolts > LOW_VOLTAGE)
    .map((section): Span => ({ section, flipped: false }));
  const sigma = Math.hypot(LEAST_SIGMA, priors.impedance, priors.sensorGain);
  const fit = (on: readonly Span[], type: FaultType): SectionEstimate[] =>
    on
      .filter(({ section }) => faultedPhases(type).every((phase) => section.line.phases.includes(phase)))
      .flatMap((span) => fitFaultOfType(end, span, type, sigma) ?? []);
  const trials = TYPES.map((type) => {
    const estimates = fit(farSpans, type);
    const penalty = faultedPhases(type).length === 2 && involvesGround(type) ? TWO_TO_GROUND_PENALTY : 0;
    return {
      type,
      estimates,
      misfit: estimates.reduce((least, one) => Math.min(least, misfitOnSpan(one)), Infinity) + penalty,
    };
  });
  const best = leastBy(trials, ({ misfit }) => misfit);
  if (!best || !(best.misfit < RULED_OUT)) return undefined;
  const likelihood = { ...likelihoodOf(best.estimates), reportsPeak: false, basis: ['behind-transformer'] };
  const [far, near] = [likelihood, likelihoodOf(seenType ? fit(spans, seenType) : [])].map(({ pieces }) =>
    areaUnder(pieces),
  );
  const lines = new Set(farSpans.map(({ section }) => section.line.name));
  return { type: best.type, lines, probability: far / (far + near), likelihood };
});

function farSideIfAny(faultCase: FaultCase): FarSide | undefined {
  const side = ifObservable(() => ({ far: farSideOf(faultCase) }))?.far;
  return side && side.probability > NEGLIGIBLE ? side : undefined;
}

function areaUnder(pieces: readonly LikelihoodPiece[]): number {
  return sum(pieces.map(areaOf));
}

/** A fault's type on its own side, if it is on this line. */
export function typeOnLine(faultCase: FaultCase, line: string | undefined): FaultType | undefined {
  const far = line === undefined ? undefined : farSideIfAny(faultCase);
  return far?.lines.has(line ?? '') ? far.type : faultCase.type;
}

/**
 * Joins the likelihoods of the two sides. Without a far side that fits, it is the near side's own.
 * @param locateAs The likelihood of a fault of another type. It throws `NotObservableError` where it cannot tell.
 */
export function onBothSides(
  faultCase: FaultCase,
  locateNear: () => Likelihood,
  locateAs: (type: FaultType) => Likelihood,
): Likelihood {
  const far = farSideIfAny(faultCase);
  if (!far) return locateNear();
  const isFar = ({ line }: LikelihoodPiece): boolean => far.lines.has(line.name);
  const sideOf = (
    whole: Likelihood | undefined,
    wantsFar: boolean,
    probability: number,
  ): (Likelihood & { weight: number })[] => {
    const pieces = whole?.pieces.filter((piece) => isFar(piece) === wantsFar) ?? [];
    const [area, all] = [areaUnder(pieces), areaUnder(whole?.pieces ?? [])];
    // A side's weight falls when its own method is likely to have blundered, or puts the fault on the other side.
    const weight = (probability * (1 - (whole?.blunder ?? 0)) * area) / all;
    if (!whole || !(weight > 0)) return [];
    const scaled = pieces.map((piece) => ({
      ...piece,
      logLikelihood: piece.logLikelihood + Math.log(weight) - Math.log(area),
    }));
    return [{ ...whole, pieces: scaled, weight }];
  };
  const [refined] = sideOf(
    ifObservable(() => locateAs(far.type)),
    true,
    far.probability,
  );
  const sides = [
    ...(refined && refined.weight > NEGLIGIBLE * far.probability
      ? [refined]
      : sideOf(far.likelihood, true, far.probability)),
    ...(far.probability < 1 - NEGLIGIBLE ? sideOf(ifObservable(locateNear), false, 1 - far.probability) : []),
  ];
  const likeliest = leastBy(sides, ({ weight }) => -weight);
  if (!likeliest) return locateNear();
  const note = `behind the transformer this is a fault of type ${far.type}, which the monitor sees as ${faultCase.type ?? 'another'}`;
  return {
    ...likeliest,
    pieces: sides.flatMap(({ pieces }) => pieces),
    warningsFor: (candidates) => [
      ...(likeliest.warningsFor?.(candidates) ?? []),
      ...(far.type !== faultCase.type && candidates.some(({ line }) => far.lines.has(line)) ? [note] : []),
    ],
  };
}
