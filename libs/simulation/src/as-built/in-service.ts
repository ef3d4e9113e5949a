import type { Network, Shunt, Transformer } from '#network';
import type { Random } from '#numerics';
import { settleTaps } from '../plant/regulators.js';
import { starAdmittance, threePhaseLoads } from '../plant/shunts.js';
import { type Conditions, INVERTER_RESPONSES } from '../scenario.js';
import type { ErrorRanges } from './error-ranges.js';

/** A feeder at one instant of its service. */
export interface InService {
  network: Network;
  conditions: Required<Pick<Conditions, 'loading' | 'motors' | 'inverters'>>;
}

// Assumed.
const LOADING = [0.5, 1.1] as const;
const SOURCE_VOLTS = [0.99, 1.01] as const;
/** Motors are found in loads of at least this share of the largest, and in some of the others. */
const LARGE_LOAD = 0.5;
const OTHER_MOTOR_SHARE = 0.2;
const NIGHT_SHARE = 0.2;

/** Draws the loads and their motors, the banks and the outputs, and lets the regulators settle from any tap. */
export function drawInService(
  built: Network,
  ranges: ErrorRanges,
  random: Random,
  given: Partial<InService['conditions']> = {},
): InService {
  const voltsByBus = new Map(built.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  const sunshine = random.uniform() < NIGHT_SHARE ? 0 : random.uniform(0.2, 1.2);
  const drawShunt = (shunt: Shunt): Shunt => {
    const { kind, bus, legs, switching, generation } = shunt;
    if (switching) {
      const stepsIn = Math.floor(random.uniform(0, switching.steps + 1));
      const susceptanceS = (switching.ratedSusceptanceS * stepsIn) / switching.steps;
      return { ...shunt, legs: legs.map((leg) => ({ ...leg, conductanceS: 0, susceptanceS })) };
    }
    if (generation) {
      const share =
        generation.machine === 'inverter' ? Math.min(1, sunshine * random.uniform(0.5, 1)) : random.uniform(0.2, 1);
      const starS = (share * generation.ratedW) / legs.length / (voltsByBus.get(bus) ?? NaN) ** 2;
      return {
        ...shunt,
        legs: legs.map((leg) => {
          const conductanceS = leg.to === 'ground' ? -starS : -starS / 3;
          return {
            ...leg,
            conductanceS,
            susceptanceS: leg.conductanceS && (leg.susceptanceS * conductanceS) / leg.conductanceS,
          };
        }),
      };
    }
    if (kind !== 'load') return shunt;
    const size = 1 + random.uniform(...ranges.load);
    const reactive = size * (1 + random.uniform(...ranges.load) / 2);
    return {
      ...shunt,
      seriesShare: random.pick([0, 1]),
      legs: legs.map((leg) => ({
        ...leg,
        conductanceS: size * leg.conductanceS,
        susceptanceS: reactive * leg.susceptanceS,
      })),
    };
  };
  const atAnyTap = (transformer: Transformer): Transformer => {
    const { tapChanger, windings } = transformer;
    if (!tapChanger?.control) return transformer;
    const { winding, lowestTap, highestTap, steps } = tapChanger;
    const tap = lowestTap + ((highestTap - lowestTap) * Math.floor(random.uniform(0, steps + 1))) / steps;
    return { ...transformer, windings: windings.with(winding, { ...windings[winding], tap }) };
  };
  const sourceVolts = random.uniform(...SOURCE_VOLTS);
  const network = {
    ...built,
    shunts: built.shunts.map(drawShunt),
    transformers: built.transformers.map(atAnyTap),
    sources: built.sources.map((source) => ({ ...source, volts: sourceVolts * source.volts })),
  };

  const loadsW = [...threePhaseLoads(network)].map(([bus, legs]) => ({
    bus,
    sizeW: starAdmittance(legs).re * (voltsByBus.get(bus) ?? NaN) ** 2,
  }));
  const largestW = loadsW.reduce((most, { sizeW }) => Math.max(most, sizeW), 0);
  const motors = loadsW
    .filter(({ sizeW }) => sizeW >= LARGE_LOAD * largestW || random.uniform() < OTHER_MOTOR_SHARE)
    .map(({ bus }) => [bus, random.uniform(...ranges.motorFraction)] as const);
  const inverters = built.shunts
    .filter(({ generation }) => generation?.machine === 'inverter')
    .map(({ name }) => [name, random.pick(INVERTER_RESPONSES)] as const);
  const conditions = {
    loading: given.loading ?? random.uniform(...LOADING),
    motors: { ...Object.fromEntries(motors), ...given.motors },
    inverters: { ...Object.fromEntries(inverters), ...given.inverters },
  };
  return { network: settleTaps(network, conditions), conditions };
}
