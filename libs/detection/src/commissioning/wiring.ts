// Finds the likeliest wiring by trying them all. A wiring's cost is
//   sum over voltages ((angle - model - common) / 6 deg)^2 + sum over currents ((angle - model - common - load) / 18 deg)^2
//   + (load / 30 deg)^2 + (ln(current / model's) / 0.25)^2 + a penalty for each mistake that it assumes,
// where `common` is the arbitrary start of the record and `load` how far the power factor is from the model's.
import type { ChannelName } from '#domain';
import type { PolarSet } from './healthy-phasors.js';

/** For each of `channels`, which one truly carries it, and with what sign. */
export interface Wiring {
  channels: readonly ChannelName[];
  from: ChannelName[];
  signs: number[];
}

const DEGREE = Math.PI / 180;
/** Standard deviations of a healthy feeder about its model. Assumed, not measured. */
const VOLTAGE_SPREAD_RAD = 6 * DEGREE;
const CURRENT_SPREAD_RAD = 18 * DEGREE;
const POWER_FACTOR_SPREAD_RAD = 30 * DEGREE;
const LOADING_SPREAD = 0.25;
/** A mistake must explain as much as an error of two standard deviations. */
const MISTAKE_COST = 4;
/** A feeder is seldom idle, and its leading current is much like a reversed one from the next phase. */
const IDLE_COST = 2;
/** Three currents of the true wiring scatter more than this once in a hundred: chi-squared of two degrees. */
const MAX_CURRENT_SCATTER = 9.2;

function permutations<T>(items: readonly T[]): T[][] {
  if (items.length <= 1) return [[...items]];
  return items.flatMap((item, index) => permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}

function wiringsOf(channels: readonly ChannelName[]): Wiring[] {
  const signSets = Array.from({ length: 2 ** channels.length }, (_, bits) =>
    channels.map((_name, index) => (bits & (1 << index) ? -1 : 1)),
  );
  return permutations(channels).flatMap((from) => signSets.map((signs) => ({ channels, from, signs })));
}

export function movedChannels({ channels, from }: Wiring): ChannelName[] {
  return channels.filter((name, index) => from[index] !== name);
}

export function reversedChannels({ from, signs }: Wiring): ChannelName[] {
  return from.filter((_, index) => signs[index] < 0);
}

export function wrapRad(angleRad: number): number {
  return Math.atan2(Math.sin(angleRad), Math.cos(angleRad));
}

/** The mean angle from the model, and the sum of squares about it. */
function misfit(
  { channels, from, signs }: Wiring,
  measured: PolarSet,
  model: PolarSet,
): { meanRad: number; squares: number } {
  const anglesRad = channels.map(
    (name, index) =>
      (measured[from[index]]?.angleRad ?? 0) + (signs[index] < 0 ? Math.PI : 0) - (model[name]?.angleRad ?? 0),
  );
  const total = (of: (angleRad: number) => number): number =>
    anglesRad.reduce((sum, angleRad) => sum + of(angleRad), 0);
  const meanRad = Math.atan2(total(Math.sin), total(Math.cos));
  return { meanRad, squares: total((angleRad) => wrapRad(angleRad - meanRad) ** 2) };
}

/** Angles cannot tell which two phases are swapped, so B and C, the usual pair, get the smallest penalty. */
function orderCost(wiring: Wiring): number {
  const moved = movedChannels(wiring);
  if (moved.length === 0) return 0;
  return MISTAKE_COST + (moved.length === 3 ? 1 : moved.includes(wiring.channels[0]) ? 0.5 : 0);
}

function mistakeCost(voltage: Wiring, current: Wiring): number {
  const sameOrder = voltage.from.map((name) => name[1]).join() === current.from.map((name) => name[1]).join();
  const reversedCurrents = reversedChannels(current).length;
  // A set of CTs that faces the wrong way is one mistake.
  const reversals =
    reversedChannels(voltage).length +
    (reversedCurrents === current.channels.length ? Math.min(1, reversedCurrents) : reversedCurrents);
  return orderCost(voltage) + (sameOrder ? 0 : orderCost(current)) + MISTAKE_COST * reversals;
}

/** The size of the current tells which loading's power factor to expect. A wrong ratio can cost only one mistake. */
function loadingCostOf(currents: readonly ChannelName[], measured: PolarSet, model: PolarSet): number {
  const total = (set: PolarSet): number => currents.reduce((sum, name) => sum + (set[name]?.rms ?? 0), 0);
  return Math.min(MISTAKE_COST, (Math.log(total(measured) / total(model)) / LOADING_SPREAD) ** 2 || 0);
}

/**
 * @param models The model at ever lighter loads down to idle, of which the best-fitting counts.
 * @param flowKnown Whether the model says which way power flows.
 * @returns No `current` when even the best one leaves the currents unlike the model's.
 */
export function likeliestWiring(
  channels: { voltages: readonly ChannelName[]; currents: readonly ChannelName[] },
  measured: PolarSet,
  models: readonly PolarSet[],
  flowKnown: boolean,
): { cost: number; voltage: Wiring; current?: Wiring } {
  const [voltages, currents] = [wiringsOf(channels.voltages), wiringsOf(channels.currents)];
  let best = { cost: Infinity, voltage: voltages[0], current: currents[0] };
  const misfitsOf = (wiring: Wiring): ReturnType<typeof misfit>[] =>
    models.map((model) => misfit(wiring, measured, model));
  const currentMisfits = currents.map(misfitsOf);
  const loadingCosts = models.map(
    (model, index) => loadingCostOf(channels.currents, measured, model) + (index === models.length - 1 ? IDLE_COST : 0),
  );
  for (const voltage of voltages) {
    const voltageMisfits = misfitsOf(voltage);
    currents.forEach((current, index) => {
      const angleCosts = voltageMisfits.map((volts, model) => {
        const amperes = currentMisfits[index][model];
        const loadRad = flowKnown ? wrapRad(amperes.meanRad - volts.meanRad) : 0;
        const spreads = volts.squares / VOLTAGE_SPREAD_RAD ** 2 + amperes.squares / CURRENT_SPREAD_RAD ** 2;
        return spreads + (loadRad / POWER_FACTOR_SPREAD_RAD) ** 2 + loadingCosts[model];
      });
      const fitCost = Math.min(...angleCosts);
      const cost = fitCost < best.cost ? fitCost + mistakeCost(voltage, current) : Infinity;
      if (cost < best.cost) best = { cost, voltage, current };
    });
  }
  const scatter = Math.min(...misfitsOf(best.current).map(({ squares }) => squares)) / CURRENT_SPREAD_RAD ** 2;
  return scatter > MAX_CURRENT_SCATTER ? { cost: best.cost, voltage: best.voltage } : best;
}
