// What plant feeds into a fault at power frequency, in its first few cycles, beyond what the model's admittances draw.
// With dV the change of its voltage, and currents flowing into the plant:
//
//   rotating generator   dI = dV / Z"  in positive and negative sequence
//   motors               dI = m (k dV1 + dV2) S / Z"  - m Yload dV,   for a fraction m of the load, decayed to k
//   inverter             dI1 is the mean of holding its power, supporting the voltage and ceasing; dI2 = 0
//
// None has a zero sequence. The first is linear and enters the network's matrix. The others are currents with errors.
import { groupBy, type ModelPriors } from '#domain';
import {
  abs,
  add,
  block,
  clamp,
  type Complex,
  complex,
  conj,
  div,
  leastBy,
  mul,
  ONE,
  polar,
  rms,
  scale,
  sub,
  sum,
  ZERO,
} from '#numerics';
import { shuntAdmittance } from '../elements.js';
import type { Network, Shunt, ShuntLeg } from '../network.js';
import { topologyOf } from '../topology.js';
import type { StateEstimate } from './estimate.js';
import { bankAt, isBank, nominalPowerW, nominalVoltsAt } from './state.js';

export interface Infeed {
  bus: string;
  /** The current that it is expected to draw, and one standard deviation of each error. Errors of one name go together. */
  respond(before: block.Vector, change: block.Vector): { mean: block.Vector; errors: [name: string, block.Vector][] };
}

// The constants are assumptions about usual plant.
const MACHINE = { subtransientPu: 0.2, resistanceRatio: 0.1 };
/** The EMF dies away with a time constant of about two cycles, which is also when phasors are read. */
const MOTOR = { impedancePu: complex(0.03, 0.2), remaining: 0.4, remainingSd: 0.25, meanPerSd: 0.8 };
const INVERTER = {
  limitPu: 1.2,
  supportBelowPu: 0.9,
  supportGain: 2,
  ceaseBelowPu: 0.8,
  sdPerDip: 0.3,
  negativeSdPu: 0.3,
};
/** Plant of one kind is gathered at this many buses, each of which costs a solution of the network. */
const MOST_SITES = 4;

/** A voltage or current is `pattern` times one phasor, which `read` gives back. */
interface Port {
  read: block.Vector;
  pattern: block.Vector;
  /** Its voltage over that from phase to neutral, and the number of phases that share its power. */
  voltsPu: number;
  phases: number;
}

function sequencePort(turn: number): Port {
  const shifts = [0, 1, 2].map((phase) => polar(1, (turn * 2 * Math.PI * phase) / 3));
  return {
    pattern: block.vector(shifts),
    read: block.scale(block.vector(shifts.map(conj)), 1 / 3),
    voltsPu: 1,
    phases: 3,
  };
}
const [POSITIVE, NEGATIVE] = [sequencePort(-1), sequencePort(1)];
const J = complex(0, 1);

function legPort({ from, to }: ShuntLeg): Port {
  const pattern = block.vector([0, 1, 2].map((phase) => complex(Number(phase === from) - Number(phase === to))));
  return { pattern, read: pattern, voltsPu: to === 'ground' ? 1 : Math.sqrt(3), phases: 1 };
}

const drawnBy = ({ pattern }: Port, amps: Complex): block.Vector => block.scale(pattern, amps.re, amps.im);

/** The current of an admittance that acts on one port alone. */
const through = (port: Port, siemens: Complex, volts: block.Vector): block.Vector =>
  drawnBy(port, mul(siemens, block.dot(port.read, volts)));

const bothWays = (name: string, error: block.Vector): [string, block.Vector][] => [
  [name, error],
  [`${name} in quadrature`, block.scale(error, 0, 1)],
];

function usesThreePhases(legs: readonly ShuntLeg[]): boolean {
  return (
    legs.length >= 3 && new Set(legs.flatMap(({ from, to }) => (to === 'ground' ? [from] : [from, to]))).size === 3
  );
}

function admittanceOf({ frequencyHz }: Network, shunt: Shunt, s = complex(0, 2 * Math.PI * frequencyHz)): block.Matrix {
  return block.matrix(shuntAdmittance(shunt, s, frequencyHz));
}

/** What turns each generator's admittance into the one that a sudden change meets, at power frequency unless `s` is given. */
export function generatorCorrections(network: Network, s?: Complex): [bus: string, block.Matrix][] {
  return network.shunts.flatMap((shunt): [string, block.Matrix][] => {
    const { bus, generation } = shunt;
    if (!generation) return [];
    const removed = block.scale(admittanceOf(network, shunt, s), -1);
    if (generation.machine === 'inverter' || nominalPowerW(network, shunt) === 0) return [[bus, removed]];
    const reactancePu = generation.subtransientPu ?? MACHINE.subtransientPu;
    const own = usesThreePhases(shunt.legs)
      ? ([0, 1, 2] as const).map((from) => ({ from, to: ((from + 1) % 3) as ShuntLeg['to'] }))
      : shunt.legs;
    const legs = own.map(({ from, to }) => {
      const ratedS = generation.ratedVa / own.length / nominalVoltsAt(network, bus) ** 2 / (to === 'ground' ? 1 : 3);
      const { re, im } = div(complex(ratedS / reactancePu), complex(MACHINE.resistanceRatio, 1));
      return { from, to, conductanceS: re, susceptanceS: im };
    });
    return [[bus, block.add(removed, admittanceOf(network, { ...shunt, legs, seriesShare: 1 }, s))]];
  });
}

/**
 * @param network In the likeliest of the estimate's states.
 * @param loadScale Multiplies its loads.
 */
export function infeedsOf(network: Network, estimate: StateEstimate, priors: ModelPriors, loadScale: number): Infeed[] {
  return [
    ...motorInfeeds(network, priors.motorFraction ?? 0, loadScale),
    ...generatorInfeeds(network),
    ...hiddenLoad(network, estimate),
    ...network.shunts.filter(isBank).flatMap((bank) => bankInfeed(network, bank, estimate)),
  ];
}

/** Splits plant by its distance from the source into groups of about equal size, each at the bus of its largest member. */
function sitesOf<T extends { bus: string; size: number }>(
  network: Network,
  members: readonly T[],
): [largest: T, all: T[]][] {
  const { distanceM } = topologyOf(network).fromSource;
  const outwards = members
    .filter(({ bus, size }) => size > 0 && distanceM.has(bus))
    .sort((a, b) => (distanceM.get(a.bus) ?? 0) - (distanceM.get(b.bus) ?? 0));
  const total = sum(outwards.map(({ size }) => size));
  let passed = 0;
  const groups = groupBy(outwards, (member) =>
    outwards.length <= MOST_SITES
      ? member
      : Math.floor((MOST_SITES * ((passed += member.size) - member.size / 2)) / total),
  );
  return [...groups.values()].map((group) => [leastBy(group, ({ size }) => -size) ?? group[0], group]);
}

function motorInfeeds(network: Network, fractionSd: number, loadScale: number): Infeed[] {
  if (fractionSd === 0) return [];
  const loads = [
    ...groupBy(
      network.shunts.filter(({ kind }) => kind === 'load'),
      ({ bus }) => bus,
    ),
  ]
    .map(([bus, [first, ...others]]) => ({ ...first, bus, legs: [first, ...others].flatMap(({ legs }) => legs) }))
    .filter(({ legs }) => usesThreePhases(legs))
    .map((load) => ({ ...load, size: nominalPowerW(network, load) }));
  const fraction = MOTOR.meanPerSd * fractionSd;
  return sitesOf(network, loads).map(([largest, all]) => {
    const { bus } = largest;
    const load = block.scale(
      admittanceOf(network, largest),
      (loadScale * sum(all.map(({ size }) => size))) / largest.size,
    );
    const siemens = div(complex(abs(block.dot(POSITIVE.read, block.apply(load, POSITIVE.pattern)))), MOTOR.impedancePu);
    return {
      bus,
      respond(_, change) {
        const undecayed = through(POSITIVE, siemens, change);
        const motors = block.add(through(NEGATIVE, siemens, change), undecayed, MOTOR.remaining);
        const whole = block.sub(motors, block.apply(load, change));
        return {
          mean: block.scale(whole, fraction),
          errors: [
            ['motors', block.scale(whole, fractionSd * Math.SQRT1_2)],
            [`motors at ${bus}`, block.scale(whole, fractionSd * Math.SQRT1_2)],
            ...bothWays(
              'decay of motors',
              block.scale(undecayed, Math.hypot(fraction, fractionSd) * MOTOR.remainingSd),
            ),
          ],
        };
      },
    };
  });
}

/** A rotating generator may be stopped, and its reactance grows as its damper currents die away. */
const MACHINE_SD = 0.35;

function generatorInfeeds(network: Network): Infeed[] {
  const units = network.shunts.flatMap((shunt) => {
    const { bus, legs, generation } = shunt;
    if (!generation) return [];
    const ports = usesThreePhases(legs) ? [POSITIVE] : legs.map(legPort);
    const [size, outputW] = [generation.ratedVa, -nominalPowerW(network, shunt)].map((value) => value / ports.length);
    return ports.map((port) => ({ bus, port, generation, size, outputW }));
  });
  const kinds = groupBy(units, ({ port, generation }) => `${generation.machine === 'inverter'} ${port.pattern.join()}`);
  return [...kinds].flatMap(([kind, members]) =>
    sitesOf(network, members).map(([{ bus, port, generation }, all]): Infeed => {
      const ratedVa = sum(all.map(({ size }) => size));
      const ratedVolts = port.voltsPu * nominalVoltsAt(network, bus);
      const ratedA = ratedVa / port.phases / ratedVolts;
      const outputPu = sum(all.map(({ outputW }) => outputW)) / ratedVa;
      const name = `${kind} ${bus}`;
      const negative = (siemens: Complex, change: block.Vector): block.Vector =>
        port === POSITIVE ? through(NEGATIVE, siemens, change) : block.ZERO_VECTOR;
      if (generation.machine !== 'inverter') {
        const siemens = complex(
          0,
          (MACHINE_SD * ratedA) / ratedVolts / (generation.subtransientPu ?? MACHINE.subtransientPu),
        );
        return {
          bus,
          respond: (_, change) => ({
            mean: block.ZERO_VECTOR,
            errors: [
              ...bothWays(name, through(port, siemens, change)),
              [`negative ${name}`, negative(siemens, change)],
            ],
          }),
        };
      }
      return {
        bus,
        respond(before, change) {
          const volts = block.dot(port.read, before);
          const retained = add(ONE, div(block.dot(port.read, change), volts));
          const { mean, sd } = inverterChangePu(retained, outputPu, generation.currentLimitPu ?? INVERTER.limitPu);
          const amps = scale(volts, ratedA / abs(volts));
          return {
            mean: drawnBy(port, mul(amps, mean)),
            errors: [
              ...bothWays(name, drawnBy(port, scale(amps, sd))),
              ...bothWays(
                'negative sequence of inverters',
                negative(complex((INVERTER.negativeSdPu * ratedA) / ratedVolts), change),
              ),
            ],
          };
        },
      };
    }),
  );
}

/** The change of the current that an inverter draws, against its former voltage, and the deviation of each part. */
function inverterChangePu(retained: Complex, outputPu: number, limitPu: number): { mean: Complex; sd: number } {
  const voltsPu = Math.max(abs(retained), 1e-3);
  const changeWith = (reactivePu: number): Complex => {
    const activePu = Math.min(outputPu / voltsPu, Math.sqrt(limitPu ** 2 - reactivePu ** 2));
    return add(mul(add(complex(-activePu), scale(J, reactivePu)), scale(retained, 1 / voltsPu)), complex(outputPu));
  };
  const holding = changeWith(0);
  const supporting = changeWith(clamp(INVERTER.supportGain * (INVERTER.supportBelowPu - voltsPu), 0, limitPu));
  const changes = [holding, supporting, voltsPu < INVERTER.ceaseBelowPu ? complex(outputPu) : holding];
  const mean = scale(changes.reduce(add, ZERO), 1 / changes.length);
  const spread = rms(changes.map((one) => abs(sub(one, mean))));
  return { mean, sd: Math.hypot(spread * Math.SQRT1_2, INVERTER.sdPerDip * abs(sub(retained, ONE))) };
}

/** Only the load less the generation is measured, so the load is as uncertain as the outputs are. */
function hiddenLoad(network: Network, { states: [{ outputsW }] }: StateEstimate): Infeed[] {
  const sdW = Math.sqrt(
    sum(network.shunts.map(({ generation, name }) => ((generation && outputsW?.get(name)?.sd) ?? 0) ** 2)),
  );
  if (sdW === 0) return [];
  const loads = network.shunts
    .filter(({ kind }) => kind === 'load')
    .map((load) => ({ ...load, size: nominalPowerW(network, load) }));
  const totalW = sum(loads.map(({ size }) => size));
  return sitesOf(network, loads).map(([{ bus }, all]) => {
    const admittance = all.reduce(
      (total, load) => block.add(total, admittanceOf(network, load), sdW / totalW),
      block.ZERO_MATRIX,
    );
    return {
      bus,
      respond: (_, change) => ({ mean: block.ZERO_VECTOR, errors: [['load', block.apply(admittance, change)]] }),
    };
  });
}

function bankInfeed(network: Network, bank: Shunt, { states }: StateEstimate): Infeed[] {
  const stepsIn = ({ bankSteps }: (typeof states)[number]): number => bankSteps?.get(bank.name) ?? 0;
  const sd = Math.sqrt(sum(states.map((state) => state.probability * (stepsIn(state) - stepsIn(states[0])) ** 2)));
  if (sd === 0) return [];
  const admittance = admittanceOf(network, bankAt(bank, sd));
  return [
    {
      bus: bank.bus,
      respond: (_, change) => ({
        mean: block.ZERO_VECTOR,
        errors: [[`bank ${bank.name}`, block.apply(admittance, change)]],
      }),
    },
  ];
}
