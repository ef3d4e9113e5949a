import { clamp, mean, sum } from '#numerics';
import type { Network } from '../network.js';
import type { StateEstimate } from '../operating-state/estimate.js';
import type { LoadLevel, OperatingState, Uncertain } from '../operating-state/state.js';
import { type Factor, productOf } from './parameters.js';

export interface CircuitState extends OperatingState {
  invertersOff?: boolean;
}

type LikelyState = CircuitState & { probability: number };

/** The state of the plant as functions of the parameters. */
export interface PlantFactors {
  /** By transformer and by generator. */
  taps: Map<string, Factor>;
  outputsW: Map<string, Factor>;
  /** Multiplies the loads of the state. */
  loading?: Factor;
  /** For each three-phase load. */
  motors: { sizeVa: number; fraction: Factor }[];
}

/** The pre-fault flow rules a state out only as far as the loads' power factor is known. An assumption. */
const OVERLOOKED_PROBABILITY = 0.002;
/** An output within this many standard deviations of zero may be zero. */
const IDLE_SIGMAS = 1.5;

/**
 * The states that differ within a part of the network: those that the pre-fault flow allows, and after them the
 * likeliest with one bank a step further in or out.
 */
export function statesToTry({ states, reported, explainsFlow }: StateEstimate, { shunts }: Network): LikelyState[] {
  const [likeliest] = states;
  const banks = shunts.filter(({ name }) => likeliest.bankSteps?.has(name) && !reported.bankSteps.has(name));
  const neighbours = banks.flatMap(({ name, switching }) =>
    [-1, 1]
      .map((step) => (likeliest.bankSteps?.get(name) ?? 0) + step)
      .filter((steps) => steps >= 0 && steps <= (switching?.steps ?? 1))
      .map((steps) => ({
        ...likeliest,
        bankSteps: new Map(likeliest.bankSteps).set(name, steps),
        probability: OVERLOOKED_PROBABILITY,
      })),
  );
  const distinct = new Map<string, LikelyState>();
  for (const state of [...states, ...neighbours]) {
    const key = banks.map(({ name }) => state.bankSteps?.get(name)).join();
    if (!distinct.has(key)) distinct.set(key, { ...state, loads: explainsFlow ? evened(state.loads) : undefined });
  }
  const [first, ...others] = distinct.values();
  const dark = withoutInverters(first, shunts);
  return [...(dark ? [dark] : []), first, ...others];
}

/** At night inverters disconnect, filters and all. That is the simpler state, so it is tried first where it may hold. */
function withoutInverters(state: LikelyState, shunts: Network['shunts']): LikelyState | undefined {
  const inverters = shunts.filter(({ generation }) => generation?.machine === 'inverter');
  const outputs = inverters.flatMap(({ name }) => state.outputsW?.get(name) ?? []);
  if (outputs.length === 0 || outputs.some(({ value, sd }) => value > IDLE_SIGMAS * sd)) return undefined;
  const outputsW = new Map(state.outputsW);
  for (const { name } of inverters) outputsW.set(name, { value: 0, sd: 0 });
  return { ...state, outputsW, invertersOff: true };
}

/** The flow alone cannot tell which loads unbalance it, so that is left to the parameters of the groups of loads. */
function evened(loads: LoadLevel | undefined): LoadLevel | undefined {
  const even = (values: readonly number[]): number[] => values.map(() => mean(values));
  return loads && { scale: even(loads.scale), extraTanPhi: even(loads.extraTanPhi) };
}

/** The state as fitted parameters leave it. `sigmaOf` gives a parameter's standard deviation. */
export function fittedState(
  state: OperatingState,
  { taps, outputsW, loading, motors }: PlantFactors,
  values: Float64Array,
  sigmaOf: (parameter: number) => number,
): OperatingState & { motorFraction?: number } {
  const valueOf = (factor: Factor): number => Math.max(0, productOf([factor], values));
  const fitted = (before: OperatingState['taps'], factors: Map<string, Factor>): Map<string, Uncertain> =>
    new Map(
      [...(before ?? [])].map(([name, given]) => {
        const factor = factors.get(name);
        const term = factor?.terms.at(0);
        return [name, factor && term ? { value: valueOf(factor), sd: term.slope * sigmaOf(term.parameter) } : given];
      }),
    );
  const motorsVa = sum(motors.map(({ sizeVa, fraction }) => sizeVa * valueOf(fraction)));
  return {
    ...state,
    loads: state.loads && {
      ...state.loads,
      scale: state.loads.scale.map((scale) => scale * (loading ? valueOf(loading) : 1)),
    },
    taps: fitted(state.taps, taps),
    outputsW: fitted(state.outputsW, outputsW),
    motorFraction: motors.length > 0 ? clamp(motorsVa / sum(motors.map(({ sizeVa }) => sizeVa)), 0, 1) : undefined,
  };
}
