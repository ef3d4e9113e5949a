import { type Phase, PHASES } from '#domain';
import { type Generation, LOW_VOLTAGE, type Shunt, type ShuntLeg } from '#network';
import { type Complex, complex, scale } from '#numerics';

/** `balanced` is for formats that know no phases: between phases, as a load behind a delta-star transformer is, above 1 kV. */
export type Connection = 'star' | 'delta' | 'balanced';

/** A load, bank or generator by its power. It becomes an impedance once its bus's nominal voltage is known. */
export interface ShuntRating extends Pick<Shunt, 'name' | 'kind' | 'bus' | 'customers' | 'generation'> {
  connection: Connection;
  /** What each phase draws. In a delta, A stands for AB, B for BC and C for CA. */
  powers: [Phase, Complex][];
  /** Across one leg, where it is not the bus's nominal voltage. */
  legVolts?: number;
  /** Of a switched bank, whose `powers` are then those of the whole bank. */
  steps?: { count: number; inService: number };
}

/** OpenDSS's default: half of a load is R in series with L. */
const LOAD_SERIES_FRACTION = 0.5;
/** A usual subtransient reactance, and OpenDSS's default. */
const SUBTRANSIENT_PU = 0.2;

/** Rough figures, which serve because the locator scales all loads to the current that it measures. */
export const USUAL_LOAD = { ofConnected: 0.4, wattsPerCustomer: 2000, powerFactor: 0.95 };

/** A total shared equally. Two phases of a delta have one leg between them. */
export function sharedAmong(
  phases: readonly Phase[],
  va: Complex,
  connection: Connection = 'star',
): [Phase, Complex][] {
  if (connection === 'delta' && phases.length === 2) return [[phases.includes(1) ? phases[0] : 2, va]];
  return phases.map((phase) => [phase, scale(va, 1 / phases.length)]);
}

export function atPowerFactor(watts: number, powerFactor: number): Complex {
  const size = Math.min(1, Math.abs(powerFactor)) || 1;
  return complex(watts, Math.sign(powerFactor) * watts * Math.tan(Math.acos(size)));
}

export function generationOf(
  machine: Generation['machine'],
  ratedVa: number,
  ratedW = ratedVa,
  subtransientPu = SUBTRANSIENT_PU,
): Generation {
  return { machine, ratedVa, ratedW: Math.min(ratedW, ratedVa), ...(machine !== 'inverter' && { subtransientPu }) };
}

export function shuntOf({ connection, powers, legVolts, steps, ...rest }: ShuntRating, nominalVolts: number): Shunt {
  const isDelta =
    connection === 'delta' || (connection === 'balanced' && powers.length === 3 && nominalVolts > LOW_VOLTAGE);
  const squareVolts = (legVolts ?? nominalVolts * (isDelta ? Math.sqrt(3) : 1)) ** 2;
  const share = steps ? steps.inService / steps.count : 1;
  const legs = powers.map(([from, va]): ShuntLeg => ({
    from,
    to: isDelta ? PHASES[(from + 1) % 3] : 'ground',
    conductanceS: (share * va.re) / squareVolts,
    susceptanceS: (-share * va.im) / squareVolts,
  }));
  return {
    ...rest,
    legs,
    seriesShare: rest.kind === 'load' ? LOAD_SERIES_FRACTION : 0,
    ...(steps && { switching: { ratedSusceptanceS: -powers[0][1].im / squareVolts, steps: steps.count } }),
  };
}
