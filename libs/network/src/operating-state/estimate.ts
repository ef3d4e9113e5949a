// The state of a network before an event, by weighted least squares on a load flow (docs/methods.md, "Operating state").
import type { PlantReport } from '#domain';
import { sum } from '#numerics';
import { lumpSecondaries } from '../lump-secondaries.js';
import type { Network } from '../network.js';
import { type LinearProblem, type Solution, solveBankSettings, standardDeviations } from './bounded-fit.js';
import { estimateCoils } from './coils.js';
import { lineariseFlow } from './load-flow.js';
import { controlObservations, flowObservations, type MeasuredFlow, type Observation } from './observations.js';
import { ratedOutputW, type ReportedState, reportedState } from './reported.js';
import { type OperatingState, type Uncertain } from './state.js';
import { Unknowns } from './unknowns.js';

export interface StateEvidence {
  flows?: readonly MeasuredFlow[];
  reports?: readonly PlantReport[];
  /** The coil's reactance, as an earth fault showed it. */
  coilOhm?: Uncertain;
  /** The instant of the state. Later reports are left out. */
  timeNs?: bigint;
}

export interface StateEstimate {
  /** One for each plausible setting of the banks, likeliest first. Never empty, and the probabilities sum to 1. */
  states: (OperatingState & { probability: number })[];
  reported: ReportedState;
  /** False when no state draws the measured flow, which is then left out: the model lacks plant, or a CT is miswired. */
  explainsFlow: boolean;
}

const MOST_ITERATIONS = 12;
/** The error that remains after a step is about the square of the step. */
const SETTLED_STEP = 0.03;
/** A load's logarithm moves at most this far in a step, as the flow is linear in the load itself. */
const LONGEST_STEP = 1.5;
/** About six standard deviations in one quantity. */
const MOST_CHI_SQUARE = 50;
const LEAST_PROBABILITY = 0.01;
const MOST_STATES = 8;

export function estimateOperatingState(network: Network, evidence: StateEvidence = {}): StateEstimate {
  const reported = reportedState(network, evidence.reports ?? [], evidence.timeNs);
  const unknowns = new Unknowns(lumpSecondaries(network), reported);
  const controls = controlObservations(unknowns);
  const flows = (evidence.flows ?? []).flatMap((flow) => flowObservations(unknowns, flow));
  const measured = iterate(unknowns, [...flows, ...controls]);
  const explainsFlow = flows.length === 0 || misfitOf(unknowns, measured.solutions[0]) < MOST_CHI_SQUARE;
  const { problem, solutions } = explainsFlow ? measured : iterate(unknowns, controls);
  if (!Number.isFinite(solutions[0].chiSquare))
    return { states: [{ ...reported, probability: 1 }], reported, explainsFlow: false };

  const sds = standardDeviations(problem);
  const likely = solutions
    .map(({ x, chiSquare }) => ({ x, odds: Math.exp((solutions[0].chiSquare - chiSquare) / 2) }))
    .filter(({ odds }) => odds >= LEAST_PROBABILITY)
    .slice(0, MOST_STATES);
  const total = sum(likely.map(({ odds }) => odds));
  const coilsOhm = estimateCoils(network, reported, evidence.coilOhm);
  const states = likely.map(({ x, odds }) => ({ ...stateAt(unknowns, x, sds), coilsOhm, probability: odds / total }));
  return { states, reported, explainsFlow };
}

/** For a model whose loads, banks and outputs are as it says. Only reports and the regulators' controls change it. */
export function exactOperatingState(network: Network, evidence: StateEvidence): StateEstimate {
  const reported = reportedState(network, evidence.reports ?? [], evidence.timeNs);
  const controlled = new Set(network.transformers.flatMap(({ name, tapChanger }) => (tapChanger?.control ? name : [])));
  const estimated = (controlled.size > 0 && estimateOperatingState(network, evidence).states[0].taps) || [];
  const taps = new Map([...[...estimated].filter(([name]) => controlled.has(name)), ...reported.taps]);
  return { states: [{ ...reported, taps, probability: 1 }], reported, explainsFlow: true };
}

function iterate(unknowns: Unknowns, observations: Observation[]): { problem: LinearProblem; solutions: Solution[] } {
  const { model, terms, priors } = unknowns;
  const wanted = observations.flatMap(({ values, sds, controls }) =>
    values.map((value, i) => ({ value, sd: sds[i], controls })),
  );
  let x0 = Float64Array.from(priors, ({ mean }) => mean);
  for (let iteration = 1; ; iteration++) {
    const { values, slopes } = lineariseFlow(model, terms, x0, (volts, x) =>
      observations.flatMap((observation) => observation.predict(volts, x)),
    );
    const rows = wanted.map(({ value, sd, controls }, i) => ({
      residual: (value - values[i]) / sd,
      slopes: Float64Array.from(slopes, (column) => column[i] / sd),
      controls,
    }));
    const problem = { priors, x0, rows };
    const solutions = solveBankSettings(problem);
    const [{ x }] = solutions;
    const step = Math.max(...x.map((value, k) => Math.abs(value - x0[k])));
    if (!(step > SETTLED_STEP) || iteration === MOST_ITERATIONS) return { problem, solutions };
    const taken = Math.min(1, LONGEST_STEP / step);
    const from = x0;
    x0 = x.map((value, k) => (priors[k].discrete ? value : from[k] + taken * (value - from[k])));
  }
}

/** A model whose loads are all far too small or too large still explains the flow. */
function misfitOf({ priors, logLoad }: Unknowns, { x, chiSquare }: Solution): number {
  return chiSquare - ((x[logLoad] - priors[logLoad].mean) / priors[logLoad].sd) ** 2;
}

function stateAt(unknowns: Unknowns, x: Float64Array, sds: Float64Array): OperatingState {
  const { network } = unknowns;
  const at = (k: number, unit = 1): Uncertain => ({ value: unit * x[k], sd: unit * sds[k] });
  return {
    loads: unknowns.loadsAt(x),
    taps: new Map([...unknowns.taps].map(([{ name }, k]) => [name, at(k)])),
    bankSteps: new Map([...unknowns.banks].map(([{ name }, k]) => [name, x[k]])),
    outputsW: new Map([...unknowns.outputs].map(([shunt, k]) => [shunt.name, at(k, ratedOutputW(network, shunt))])),
  };
}
