import { InputError, PLANT_STATES, type PlantReport, type PlantValue, secondsBetween } from '#domain';
import type { Network, Shunt, Transformer } from '../network.js';
import { coilWinding, isBank, nominalPowerW, nominalVoltsAt, type OperatingState, type Uncertain } from './state.js';

/** The usual step regulator: 16 steps of 0.625 % to each side of neutral. */
const USUAL_STEP_PU = 0.00625;
/** Assumed, of the rating: a transducer's error, and how far cloud or wind moves an output in ten minutes. */
const OUTPUT_ERROR = 0.02;
const OUTPUT_DRIFT = 0.2;
const DRIFT_S = 600;
/** Assumed: the error of a coil's position indicator. */
const COIL_ERROR = 0.02;

export type ReportedState = Required<Omit<OperatingState, 'loads'>>;

/**
 * What the latest reports up to `timeNs` say. A tap, a bank and a coil hold until the next report, and an output
 * grows less certain with age. Reports of plant that the network does not have change nothing.
 */
export function reportedState(network: Network, reports: readonly PlantReport[], timeNs?: bigint): ReportedState {
  const [taps, outputsW, coilsOhm] = [0, 1, 2].map(() => new Map<string, Uncertain>());
  const bankSteps = new Map<string, number>();
  const inOrder = reports
    .filter((report) => timeNs === undefined || report.timeNs <= timeNs)
    .sort((a, b) => Number(a.timeNs - b.timeNs));
  for (const report of inOrder) {
    const { quantity, value } = report;
    const plant = reportedPlant(network, report);
    if (!plant) continue;
    if ('windings' in plant) {
      if (quantity === 'coilA') coilsOhm.set(plant.name, coilOf(network, plant, value));
      else taps.set(plant.name, { value: quantity === 'tapPu' ? value : 1 + value * stepPuOf(plant), sd: 0 });
    } else if (quantity === 'outputW') {
      // A report that was filed without a time stands at zero, and holds throughout.
      const ageS = report.timeNs === 0n ? 0 : secondsBetween(report.timeNs, timeNs ?? report.timeNs);
      const sd = ratedOutputW(network, plant) * Math.hypot(OUTPUT_ERROR, OUTPUT_DRIFT * Math.sqrt(ageS / DRIFT_S));
      outputsW.set(plant.name, { value: Math.max(0, value), sd });
    } else {
      const steps = plant.switching?.steps ?? 1;
      bankSteps.set(plant.name, quantity === 'bankIn' ? value * steps : value);
    }
  }
  return { taps, bankSteps, outputsW, coilsOhm };
}

/** The plant that a report names, in any letter case, if the network has it and it has that quantity. */
function reportedPlant(
  { transformers, shunts }: Network,
  { element, quantity }: PlantValue,
): Transformer | Shunt | undefined {
  const isNamed = ({ name }: { name: string }): boolean => name.toLowerCase() === element.toLowerCase();
  if (quantity === 'tapStep' || quantity === 'tapPu') return transformers.find(isNamed);
  if (quantity === 'coilA') return transformers.find((transformer) => isNamed(transformer) && coilWinding(transformer));
  return shunts.find(
    (shunt) => isNamed(shunt) && (quantity === 'outputW' ? shunt.kind === 'generator' : isBank(shunt)),
  );
}

const PLANT_NOUNS = { tap: 'transformer', bank: 'bank', output: 'generator', coil: 'transformer with a coil' };
/** Of a transformer that the model gives no tap changer. No tap is this far from neutral. */
const WIDEST_TAP_PU = 0.3;
/** An output is refused beyond this multiple of the rating, which means a wrong unit or the wrong plant. */
const MOST_OUTPUT = 1.5;
const COIL_RANGE_A = [0.1, 1e4];

/** Refuses a value for plant that the network lacks, or one that the plant cannot have. */
export function checkPlantValue(network: Network, given: PlantValue): void {
  const { element, quantity, value } = given;
  const plant = reportedPlant(network, given);
  if (!plant)
    throw new InputError(
      `the model has no ${PLANT_NOUNS[PLANT_STATES[quantity]]} ${JSON.stringify(element.slice(0, 128))}`,
    );
  const [low, high] = rangeOf(network, plant, quantity).map((bound) => Number(bound.toPrecision(6)));
  const whole = ['tapStep', 'bankIn', 'bankSteps'].includes(quantity);
  if (!(value >= low && value <= high) || (whole && !Number.isInteger(value)))
    throw new InputError(
      `${quantity} of ${plant.name} should be a ${whole ? 'whole ' : ''}number from ${low} to ${high}, but is ${value}`,
    );
}

function rangeOf(network: Network, plant: Transformer | Shunt, quantity: PlantValue['quantity']): number[] {
  if (quantity === 'coilA') return COIL_RANGE_A;
  if ('windings' in plant) {
    const { lowestTap = 1 - WIDEST_TAP_PU, highestTap = 1 + WIDEST_TAP_PU } = plant.tapChanger ?? {};
    return [lowestTap, highestTap].map((tap) => (quantity === 'tapPu' ? tap : (tap - 1) / stepPuOf(plant)));
  }
  if (quantity === 'outputW') return [-1, 1].map((sign) => sign * MOST_OUTPUT * ratedOutputW(network, plant));
  return [0, quantity === 'bankIn' ? 1 : (plant.switching?.steps ?? 1)];
}

export function ratedOutputW(network: Network, generator: Shunt): number {
  return generator.generation?.ratedW ?? -nominalPowerW(network, generator);
}

function stepPuOf({ tapChanger }: Transformer): number {
  return tapChanger ? (tapChanger.highestTap - tapChanger.lowestTap) / tapChanger.steps : USUAL_STEP_PU;
}

function coilOf(network: Network, transformer: Transformer, currentA: number): Uncertain {
  const value = nominalVoltsAt(network, coilWinding(transformer)?.bus ?? '') / currentA;
  return { value, sd: COIL_ERROR * value };
}
