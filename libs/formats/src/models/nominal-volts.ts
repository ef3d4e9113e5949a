import type { Network, Winding } from '#network';

/** A winding's rating within this share of a stated voltage base takes that base. */
const BASE_TOLERANCE = 0.06;

/** Spreads the sources' voltages over lines, open or closed, and through transformers. Unreached buses are absent. */
export function nominalVoltsByBus(
  { lines, transformers }: Pick<Network, 'lines' | 'transformers'>,
  atSources: [bus: string, volts: number][],
  voltageBasesKv: readonly number[],
): Map<string, number> {
  const neighbours = new Map<string, { bus: string; volts?: number }[]>();
  const link = (from: string, bus: string, volts?: number): void => {
    if (!neighbours.get(from)?.push({ bus, volts })) neighbours.set(from, [{ bus, volts }]);
  };
  for (const { bus1, bus2 } of lines) {
    link(bus1, bus2);
    link(bus2, bus1);
  }
  const bases = voltageBasesKv.map((kv) => (kv * 1e3) / Math.sqrt(3));
  for (const { windings } of transformers) {
    for (const from of windings) {
      for (const to of windings) {
        const rated = ratedVolts(to);
        const base = bases.find((volts) => Math.abs(volts / rated - 1) < BASE_TOLERANCE) ?? rated;
        link(from.bus, to.bus, rated === ratedVolts(from) ? undefined : base);
      }
    }
  }
  const voltsByBus = new Map(atSources);
  for (const [from, fromVolts] of voltsByBus) {
    for (const { bus, volts } of neighbours.get(from) ?? [])
      if (!voltsByBus.has(bus)) voltsByBus.set(bus, volts ?? fromVolts);
  }
  return voltsByBus;
}

function ratedVolts({ coils: [{ from, to }], coilVolts }: Winding): number {
  return from === 'neutral' || to === 'neutral' ? coilVolts : coilVolts / Math.sqrt(3);
}
