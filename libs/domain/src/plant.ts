import { formatProbability } from './wording.js';

/** What is known of a piece of plant. Steps count from neutral, and `bankIn` is 1 or 0 for a whole bank. */
export const PLANT_QUANTITIES = ['tapStep', 'tapPu', 'bankIn', 'bankSteps', 'outputW', 'coilA'] as const;
export type PlantQuantity = (typeof PLANT_QUANTITIES)[number];

/** The state that each quantity gives. */
export const PLANT_STATES: Readonly<Record<PlantQuantity, 'tap' | 'bank' | 'output' | 'coil'>> = {
  tapStep: 'tap',
  tapPu: 'tap',
  bankIn: 'bank',
  bankSteps: 'bank',
  outputW: 'output',
  coilA: 'coil',
};

export interface PlantValue {
  element: string;
  quantity: PlantQuantity;
  value: number;
}

/** The operating state that a location rests on. */
export interface AssumedState {
  /** The load, as a multiple of the model's. */
  loadPu?: number;
  /** The part of the three-phase load that is motors. */
  motorFraction?: number;
  plant: AssumedValue[];
}

export interface AssumedValue extends PlantValue {
  /** False when it was estimated, or taken from the model. */
  reported: boolean;
  /** One standard deviation. A bank has a probability instead, unless the waveforms chose its state. */
  sd?: number;
  probability?: number;
}

/** Such as "tap 1.063", "switched in" or "output 450 kW". */
export function describePlantValue({ quantity, value, sd }: Pick<AssumedValue, 'quantity' | 'value' | 'sd'>): string {
  const figure = (unit: number, digits: number): string =>
    [value, ...(sd ? [sd] : [])].map((each) => (each / unit).toFixed(digits)).join(' ± ');
  return {
    tapStep: `tap step ${figure(1, 0)}`,
    tapPu: `tap ${figure(1, 3)}`,
    bankIn: value ? 'switched in' : 'switched out',
    bankSteps: `${figure(1, 0)} of its steps in`,
    outputW: `output ${figure(1000, 0)} kW`,
    coilA: `coil ${figure(1, 1)} A`,
  }[quantity];
}

/** A phrase for the load and for each piece of plant, such as "C844 switched in (95 %)". */
export function describeAssumedState({ loadPu, motorFraction, plant }: AssumedState): string[] {
  const basisOf = ({ reported, probability }: AssumedValue): string =>
    reported ? ' (reported)' : probability === undefined ? '' : ` (${formatProbability(probability)})`;
  return [
    ...(loadPu === undefined ? [] : [`load ${Math.round(100 * loadPu)} % of the model's`]),
    ...(motorFraction === undefined ? [] : [`motors ${Math.round(100 * motorFraction)} % of the three-phase load`]),
    ...plant.map((one) => `${one.element} ${describePlantValue(one)}${basisOf(one)}`),
  ];
}
