import { type PlantReport, secondsBetween } from '#domain';
import { clamp } from '#numerics';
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
      else taps.set(plant.name, { value: quantity === 'tapPu' ? value : tapOfStep(plant, value), sd: 0 });
    } else if (quantity === 'outputW') {
      const ageS = secondsBetween(report.timeNs, timeNs ?? report.timeNs);
      const sd = ratedOutputW(network, plant) * Math.hypot(OUTPUT_ERROR, OUTPUT_DRIFT * Math.sqrt(ageS / DRIFT_S));
      outputsW.set(plant.name, { value: Math.max(0, value), sd });
    } else {
      const steps = plant.switching?.steps ?? 1;
      bankSteps.set(plant.name, quantity === 'bankIn' ? value * steps : clamp(value, 0, steps));
    }
  }
  return { taps, bankSteps, outputsW, coilsOhm };
}

/** The plant that a report names, in any letter case, if the network has it and it has that quantity. */
export function reportedPlant(
  { transformers, shunts }: Network,
  { element, quantity }: Pick<PlantReport, 'element' | 'quantity'>,
): Transformer | Shunt | undefined {
  const isNamed = ({ name }: { name: string }): boolean => name.toLowerCase() === element.toLowerCase();
  if (quantity === 'tapStep' || quantity === 'tapPu') return transformers.find(isNamed);
  if (quantity === 'coilA') return transformers.find((transformer) => isNamed(transformer) && coilWinding(transformer));
  return shunts.find(
    (shunt) => isNamed(shunt) && (quantity === 'outputW' ? shunt.kind === 'generator' : isBank(shunt)),
  );
}

export function ratedOutputW(network: Network, generator: Shunt): number {
  return generator.generation?.ratedW ?? -nominalPowerW(network, generator);
}

function tapOfStep({ tapChanger }: Transformer, step: number): number {
  if (!tapChanger) return 1 + step * USUAL_STEP_PU;
  const { lowestTap, highestTap, steps } = tapChanger;
  return clamp(1 + (step * (highestTap - lowestTap)) / steps, lowestTap, highestTap);
}

function coilOf(network: Network, transformer: Transformer, currentA: number): Uncertain {
  const value = nominalVoltsAt(network, coilWinding(transformer)?.bus ?? '') / currentA;
  return { value, sd: COIL_ERROR * value };
}
