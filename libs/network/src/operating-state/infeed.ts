// What plant feeds into a fault at power frequency, in its first few cycles, beyond what the model's admittances draw.
// With dV the change of its voltage, and currents flowing into the plant:
//
//   rotating generator   dI = dV / Z"  in positive and negative sequence
//   motors               dI = m (k dV1 + dV2) S / Z"  - m Yload dV,   for a fraction m of the load, decayed to k
//   inverter             dI1 is the mean of holding its power, supporting the voltage and ceasing; dI2 = 0
//
// None has a zero sequence. The first is linear and enters the network's matrix. The others are currents with errors.
import { groupBy, type ModelPriors } from '#domain';
import { abs, block, complex, div, sum } from '#numerics';
import type { Network, Shunt } from '../network.js';
import type { StateEstimate } from './estimate.js';
import { generatorInfeeds } from './generator-infeed.js';
import {
  admittanceOf,
  bothWays,
  type Infeed,
  NEGATIVE,
  POSITIVE,
  sitesOf,
  through,
  usesThreePhases,
} from './infeed-sites.js';
import { bankAt, isBank, nominalPowerW } from './state.js';

/** Assumed. The EMF dies away with a time constant of about two cycles, which is also when phasors are read. */
const MOTOR = { impedancePu: complex(0.03, 0.2), remaining: 0.4, remainingSd: 0.25, meanPerSd: 0.8 };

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
