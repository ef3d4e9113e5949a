// The generators' part of the equations in infeed.ts.
import { groupBy } from '#domain';
import { abs, add, block, clamp, type Complex, complex, div, mul, ONE, rms, scale, sub, sum, ZERO } from '#numerics';
import type { Network, ShuntLeg } from '../network.js';
import {
  admittanceOf,
  bothWays,
  drawnBy,
  type Infeed,
  legPort,
  NEGATIVE,
  POSITIVE,
  sitesOf,
  through,
  usesThreePhases,
} from './infeed-sites.js';
import { nominalPowerW, nominalVoltsAt } from './state.js';

// The constants are assumptions about usual plant.
const MACHINE = { subtransientPu: 0.2, resistanceRatio: 0.1 };
const INVERTER = {
  limitPu: 1.2,
  supportBelowPu: 0.9,
  supportGain: 2,
  ceaseBelowPu: 0.8,
  sdPerDip: 0.3,
  negativeSdPu: 0.3,
};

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

/** A rotating generator may be stopped, and its reactance grows as its damper currents die away. */
const MACHINE_SD = 0.35;

export function generatorInfeeds(network: Network): Infeed[] {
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
    return add(mul(complex(-activePu, reactivePu), scale(retained, 1 / voltsPu)), complex(outputPu));
  };
  const holding = changeWith(0);
  const supporting = changeWith(clamp(INVERTER.supportGain * (INVERTER.supportBelowPu - voltsPu), 0, limitPu));
  const changes = [holding, supporting, voltsPu < INVERTER.ceaseBelowPu ? complex(outputPu) : holding];
  const mean = scale(changes.reduce(add, ZERO), 1 / changes.length);
  const spread = rms(changes.map((one) => abs(sub(one, mean))));
  return { mean, sd: Math.hypot(spread * Math.SQRT1_2, INVERTER.sdPerDip * abs(sub(retained, ONE))) };
}
