import { NotObservableError, commonReactanceError, FAULT_TYPES, type FaultType, faultedPhases } from '#domain';
import { type Network, type Section, nodalModelOf } from '#network';
import { dot, sum } from '#numerics';
import { ambiguityWarnings } from '../../posterior/ambiguity.js';
import { type Likelihood, type WeighedPlace, mixtureOf } from '../../posterior/likelihood.js';
import type { FaultCase } from '../method.js';
import { ModelResponse, withLoading, withSourceImpedance } from './model-response.js';
import { FaultFit, type FittedFault } from './fault-fit.js';
import type { PulseResponse } from './response.js';
import { fitSeries } from './series-fit.js';

export type PlacedFault = Likelihood & { type: FaultType };

/** A pulse comes at any hour, and nothing in it measures the load. */
const LOADING_SIGMA = 0.5;
/** The sections that are fitted again with the model's errors. It bounds the work on a large model. */
const SHORTLIST = 24;
/** A fit that leaves more than this fraction of the response, beyond its noise, has not explained it. */
const MOST_UNEXPLAINED = 0.1;
const MOST_NOISES = 2;
/** A phase that carries less of the pulse than this cannot show a fault on it. */
const LEAST_EXCITATION = 0.2;
/** As chi-squared: a pulse cannot see every phase of a fault, so each further phase must lower the misfit by this much. */
const COST_PER_PHASE = 8;
const DIFFERENCE_STEP = 0.01;

/** The places at which a fault makes the model answer the pulse as the network did. */
export function placeFault(faultCase: FaultCase, bus: string, response: PulseResponse): PlacedFault {
  const { network, topology } = faultCase;
  const modelResponse = new ModelResponse(network, bus, response);
  const plain = new FaultFit(response, modelResponse);
  const guessOhm = Math.max(0, fitSeries(response).resistanceOhm / 2);
  const reached = topology.reach([[bus, 0]]).distanceM;
  const shortlist = nodalModelOf(network)
    .sections.filter(({ line, lengthM }) => line.kind === 'line' && lengthM > 0 && reached.has(line.bus1))
    .flatMap((section) => typesOn(section, response).map((type) => plain.along(section, type, guessOhm)))
    .filter(({ misfit }) => Number.isFinite(misfit))
    .toSorted((a, b) => a.misfit - b.misfit)
    .slice(0, SHORTLIST);
  if (shortlist.length === 0) throw new NotObservableError("no line within the pulse's reach has its phase");

  const errorsAt = modelErrors(faultCase, plain, modelResponse, (model) => new ModelResponse(model, bus, response));
  const fits = shortlist.map((fit) =>
    new FaultFit(response, modelResponse, errorsAt(fit)).along(fit.section, fit.type, fit.resistanceOhm),
  );
  const leastMisfit = Math.min(...fits.map(({ misfit }) => misfit));
  // Where the model is not quite right, the residual says more of the errors than the noise does.
  const excess = Math.max(1, leastMisfit / plain.measured.length);
  if (excess > MOST_NOISES ** 2 && leastMisfit > MOST_UNEXPLAINED ** 2 * dot(plain.measured, plain.measured)) {
    throw new NotObservableError(
      'no place on the modelled lines gives the impedance that the pulse met: try the supply side',
    );
  }
  const costOf = ({ misfit, type }: FittedFault): number =>
    (misfit - leastMisfit) / excess + COST_PER_PHASE * (type.length - 2);
  const ranked = fits.toSorted((a, b) => costOf(a) - costOf(b));
  const weights = ranked.map((fit) => Math.exp(-costOf(fit) / 2));
  const likelihood = mixtureOf(
    ranked.map((fit, rank) => placeOf(fit, excess, weights[rank] / sum(weights), faultCase, bus)),
  );
  return {
    ...likelihood,
    type: ranked[0].type,
    reportsPeak: true,
    warningsFor: (candidates) => ambiguityWarnings(likelihood, candidates, topology),
  };
}

function typesOn({ line }: Section, { excitation }: PulseResponse): FaultType[] {
  return FAULT_TYPES.filter((type) => {
    const phases = faultedPhases(type);
    return (
      phases.every((p) => line.phases.includes(p)) && phases.some((p) => Math.abs(excitation[p]) >= LEAST_EXCITATION)
    );
  });
}

/** What one standard deviation of the supply's impedance, the loading and the sensors' gain does to a fault's response. */
function modelErrors(
  { network, priors }: FaultCase,
  fit: FaultFit,
  modelResponse: ModelResponse,
  expect: (model: Network) => ModelResponse,
): (fault: FittedFault) => number[][] {
  const nudges = [
    { nudged: expect(withSourceImpedance(network, 1 + DIFFERENCE_STEP)), sigma: priors.sourceImpedance },
    { nudged: expect(withLoading(network, 1 + DIFFERENCE_STEP)), sigma: priors.load > 0 ? LOADING_SIGMA : 0 },
  ];
  return (fault) => {
    const base = fit.weighted(modelResponse.faulted(fault));
    const effects = nudges.map(({ nudged, sigma }) =>
      fit.weighted(nudged.faulted(fault)).map((value, at) => ((value - base[at]) * sigma) / DIFFERENCE_STEP),
    );
    return [...effects, base.map((value) => value * Math.SQRT2 * priors.sensorGain)];
  };
}

function placeOf(
  fit: FittedFault,
  excess: number,
  probability: number,
  faultCase: FaultCase,
  bus: string,
): WeighedPlace {
  const { topology, priors } = faultCase;
  const { line, startM, lengthM } = fit.section;
  const offsetM = startM + fit.share * lengthM;
  const awayM = topology.distanceM({ line: line.name, offsetM }, topology.reach([[bus, 0]]));
  const sigmaM = Math.hypot(
    fit.sigmaM * Math.sqrt(excess),
    awayM * priors.length,
    awayM * commonReactanceError(priors),
  );
  return { line, offsetM, sigmaM, boundsM: [0, line.lengthM], probability, resistanceOhm: fit.resistanceOhm };
}
