import { groupBy, InputError, type Phase, PHASES } from '#domain';
import type { Network, Shunt, ShuntLeg } from '#network';
import { abs, add, type Complex, complex, scale } from '#numerics';
import { type Circuit, GROUND } from '../circuit/circuit.js';
import type { Conditions, Supply } from '../scenario.js';
import { addLoad } from './apparatus.js';
import { Inverter } from './inverter.js';
import { Machine } from './machine.js';

export type ShuntSettings = Pick<Conditions, 'loading' | 'motors' | 'inverters'> & { supply?: Supply };

// Assumed where the model does not say.
const MOTOR = { subtransientPu: 0.18, loadingPu: 0.8 };
const SUBTRANSIENT_PU = 0.2;
const CURRENT_LIMIT_PU = 1.2;

/** Loads, banks, motors and generators. Without a live supply, nothing turns or generates. */
export function addShunts(
  circuit: Circuit,
  network: Network,
  nodeOf: (bus: string, phase: Phase) => number,
  { loading = 1, motors = {}, inverters = {}, supply = 'live' }: ShuntSettings,
): void {
  const omegaRadS = 2 * Math.PI * network.frequencyHz;
  const voltsByBus = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  const endsOf = (bus: string, { from, to }: ShuntLeg): { from: number; to: number } => ({
    from: nodeOf(bus, from),
    to: to === 'ground' ? GROUND : nodeOf(bus, to),
  });
  const threeNodes = (bus: string): number[] => PHASES.map((phase) => nodeOf(bus, phase));

  const motorFractions =
    supply === 'live'
      ? byModelName(motors, [...threePhaseLoads(network).keys()], 'three-phase load at bus')
      : new Map<string, number>();
  for (const [bus, legs] of threePhaseLoads(network)) {
    const admittanceS = scale(starAdmittance(legs), loading * (motorFractions.get(bus) ?? 0));
    if (admittanceS.re <= 0) continue;
    const ratedVolts = voltsByBus.get(bus) ?? NaN;
    const ratedVa = (3 * ratedVolts ** 2 * abs(admittanceS)) / MOTOR.loadingPu;
    const rating = {
      kind: 'induction',
      ratedVa,
      ratedVolts,
      subtransientPu: MOTOR.subtransientPu,
      admittanceS,
    } as const;
    circuit.devices.push(new Machine(circuit, threeNodes(bus), rating, omegaRadS));
  }

  const inverterNames = network.shunts.flatMap(({ name, generation }) =>
    generation?.machine === 'inverter' ? name : [],
  );
  const responses = byModelName(inverters, inverterNames, 'inverter');
  /** False for a generator whose kind is not known, and for a single-phase machine. */
  const addGenerator = ({ name, bus, legs, generation }: Shunt): boolean => {
    if (!generation || !(generation.ratedVa > 0)) return false;
    const { machine: kind, ratedVa, subtransientPu = SUBTRANSIENT_PU, currentLimitPu = CURRENT_LIMIT_PU } = generation;
    const ratedVolts = voltsByBus.get(bus) ?? NaN;
    if (kind !== 'inverter') {
      if (legs.length !== 3) return false;
      const rating = { kind, ratedVa, ratedVolts, subtransientPu, admittanceS: starAdmittance(legs) };
      circuit.devices.push(new Machine(circuit, threeNodes(bus), rating, omegaRadS));
      return true;
    }
    const addInverter = (ends: { from: number; to: number }[], legVolts: number, admittanceS: Complex): void => {
      const response = responses.get(name) ?? 'support';
      const rating = { ratedVa: ratedVa / legs.length, ratedVolts: legVolts, currentLimitPu, admittanceS, response };
      circuit.devices.push(new Inverter(circuit, ends, rating, omegaRadS));
    };
    if (legs.length === 3) {
      const delta = threeNodes(bus).map((from, k, nodes) => ({ from, to: nodes[(k + 1) % 3] }));
      addInverter(delta, Math.sqrt(3) * ratedVolts, scale(starAdmittance(legs), 1 / 3));
    } else {
      for (const leg of legs)
        addInverter([endsOf(bus, leg)], ratedVolts * (leg.to === 'ground' ? 1 : Math.sqrt(3)), admittanceOf(leg));
    }
    return true;
  };

  for (const shunt of network.shunts) {
    if (supply === 'live' && addGenerator(shunt)) continue;
    const { bus, kind, legs, seriesShare } = shunt;
    const factor = kind === 'load' ? loading * (1 - (motorFractions.get(bus) ?? 0)) : 1;
    for (const leg of legs) {
      const { from, to } = endsOf(bus, leg);
      const admittanceS = scale(admittanceOf(leg), factor);
      if (admittanceS.re < 0) circuit.generators.push({ from, to, admittanceS });
      else addLoad(circuit, [from, to], admittanceS, seriesShare, omegaRadS);
    }
  }
}

/** The loads' legs at each bus where they use all three phases. */
export function threePhaseLoads({ shunts }: Network): Map<string, ShuntLeg[]> {
  const loads = groupBy(
    shunts.filter(({ kind }) => kind === 'load'),
    ({ bus }) => bus,
  );
  const legsByBus = [...loads].map(([bus, own]): [string, ShuntLeg[]] => [bus, own.flatMap(({ legs }) => legs)]);
  return new Map(
    legsByBus.filter(([, legs]) =>
      PHASES.every((phase) => legs.some(({ from, to }) => from === phase || to === phase)),
    ),
  );
}

/** The balanced star that draws as much as these legs. */
export function starAdmittance(legs: readonly ShuntLeg[]): Complex {
  return legs.map((leg) => scale(admittanceOf(leg), leg.to === 'ground' ? 1 / 3 : 1)).reduce(add);
}

function admittanceOf({ conductanceS, susceptanceS }: ShuntLeg): Complex {
  return complex(conductanceS, susceptanceS);
}

function byModelName<T>(settings: Record<string, T>, names: readonly string[], what: string): Map<string, T> {
  const spellings = new Map(names.map((name) => [name.toLowerCase(), name]));
  return new Map(
    Object.entries(settings).map(([given, setting]) => {
      const name = spellings.get(given.toLowerCase());
      if (name === undefined) throw new InputError(`the model has no ${what} "${given}"`);
      return [name, setting];
    }),
  );
}
