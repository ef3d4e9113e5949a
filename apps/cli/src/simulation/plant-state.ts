import { deriveId, InputError, PLANT_QUANTITIES, type PlantReport } from '#domain';
import { checkPlantValue, type Network, reportedState, withOperatingState } from '#network';

/** Where each tap changer stands, as its control system would report it. */
export function tapReports({ transformers }: Network, feederId: string, timeNs: bigint): PlantReport[] {
  return transformers.flatMap(({ name: element, tapChanger, windings }): PlantReport[] => {
    if (!tapChanger) return [];
    const value = windings[tapChanger.winding].tap;
    return [
      { medium: 'plant', id: deriveId(feederId, element, timeNs), feederId, timeNs, element, quantity: 'tapPu', value },
    ];
  });
}

/** The network with what `--state` sets. A regulator whose tap is set no longer follows its control. */
export function withStateFlag(network: Network, settings: readonly [string, number][] = []): Network {
  const reports = settings.map(([text, value]): PlantReport => {
    const element = text.slice(0, Math.max(0, text.lastIndexOf('.')));
    const quantity = PLANT_QUANTITIES.find((known) => text === `${element}.${known}`);
    if (!quantity)
      throw new InputError(`"${text}" is not NAME.QUANTITY, with one of ${PLANT_QUANTITIES.join(', ')}`, '--state');
    checkPlantValue(network, { element, quantity, value });
    return { medium: 'plant', id: text, feederId: network.name, timeNs: 0n, element, quantity, value };
  });
  const state = reportedState(network, reports);
  const set = withOperatingState(network, state);
  const transformers = set.transformers.map((one) =>
    state.taps.has(one.name) ? { ...one, tapChanger: undefined } : one,
  );
  return { ...set, transformers };
}
