import type { AssumedState, AssumedValue } from '#domain';
import { mean, sum } from '#numerics';
import type { Network } from '../network.js';
import type { StateEstimate } from './estimate.js';
import { coilWinding, isBank, nominalVoltsAt } from './state.js';

/** Only the largest generators are listed, as a feeder may have thousands of rooftops. */
const MOST_OUTPUTS = 12;

/** The likeliest state, in the units that reports use. */
export function assumedState(network: Network, { states, reported }: StateEstimate): AssumedState {
  const [{ loads, taps = [], bankSteps = [], outputsW = [], coilsOhm }] = states;
  const banks = [...bankSteps].map(([element, value]): AssumedValue => {
    const steps = network.shunts.find((shunt) => isBank(shunt) && shunt.name === element)?.switching?.steps ?? 1;
    const alike = states.filter((state) => state.bankSteps?.get(element) === value);
    const probability = Math.min(1, sum(alike.map((state) => state.probability)));
    return {
      element,
      quantity: steps > 1 ? 'bankSteps' : 'bankIn',
      value,
      probability,
      reported: reported.bankSteps.has(element),
    };
  });
  const coils = network.transformers.flatMap((transformer): AssumedValue[] => {
    const { name: element } = transformer;
    const ohm = coilsOhm?.get(element);
    if (!ohm) return [];
    const value = nominalVoltsAt(network, coilWinding(transformer)?.bus ?? '') / ohm.value;
    return [
      { element, quantity: 'coilA', value, sd: (value * ohm.sd) / ohm.value, reported: reported.coilsOhm.has(element) },
    ];
  });
  return {
    ...(loads && network.shunts.some(({ kind }) => kind === 'load') && { loadPu: mean(loads.scale) }),
    plant: [
      ...[...taps].map(([element, tap]): AssumedValue => ({
        element,
        quantity: 'tapPu',
        ...tap,
        reported: reported.taps.has(element),
      })),
      ...banks,
      ...[...outputsW].slice(0, MOST_OUTPUTS).map(([element, output]): AssumedValue => ({
        element,
        quantity: 'outputW',
        ...output,
        reported: reported.outputsW.has(element),
      })),
      ...coils,
    ],
  };
}
