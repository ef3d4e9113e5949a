// A load of admittance G + jB at w0 is a blend of two circuits that agree there and differ at other frequencies:
//   parallel: G + B q(s),   series: 1 / (R - X/q(s)) with R + jX = 1/(G + jB),   q = s/w0 if B > 0, else -w0/s.
import { type ModelPriors, PHASES } from '#domain';
import { ONE, complex, div, scale, sum } from '#numerics';
import type { Network, Shunt, ShuntLeg } from '../network.js';
import type { Band } from './band.js';
import type { Branch } from './branches.js';
import type { Parameters, Term } from './parameters.js';
import type { Spectrum } from './spectra.js';

/** Doubts, as multiples of the prior on one load. */
const TOTAL_DOUBT = 2;
const REACTIVE_DOUBT = 1;
const SERIES_SHARE_DOUBT = 2;
/** No utility knows which circuit its loads are, whatever its model says. */
const UNKNOWN_SERIES_SHARE = 0.5;
const MOST_REGIONS = 2;
/** Beyond this the model's loads say nothing about the real ones. */
const MOST_LOAD_SCALE = 20;

/** The legs of one kind between the same two terminals. */
interface Lump {
  kind: Shunt['kind'];
  bus: string;
  legs: (ShuntLeg & { seriesShare: number })[];
  /** Apparent power at nominal voltage. */
  sizeVa: number;
}

/** `drawnW` is the power that the zone drew before the fault, when that tells how heavily it was loaded. */
export function shuntBranches(
  network: Network,
  buses: readonly string[],
  band: Band,
  { priors, parameters, drawnW }: { priors: ModelPriors; parameters: Parameters; drawnW?: number },
): Branch[] {
  const { lumps, loading } = scaledLumps(network, priors.load > 0 ? drawnW : undefined);
  const loads = lumps.filter(({ kind }) => kind === 'load');
  const groupOf = groupsOf(loads, buses);
  const circuits = circuitsOf(band, network.frequencyHz);
  const { all } = band;

  return lumps.flatMap((lump): Branch[] => {
    const [{ from, to }] = lump.legs;
    const ends = {
      from: { bus: lump.bus, phase: from },
      to: to === 'ground' ? undefined : { bus: lump.bus, phase: to },
    };
    const [nominal, moreSeries, reactive] = [all.zero(), all.zero(), all.zero()];
    for (const leg of lump.legs) {
      const { series, parallel, q } = circuits(leg);
      const share = priors.load > 0 && lump.kind === 'load' ? UNKNOWN_SERIES_SHARE : leg.seriesShare;
      all.addScaled(all.addScaled(nominal, series, share), parallel, 1 - share);
      all.addScaled(all.addScaled(moreSeries, series, 1), parallel, -1);
      all.addScaled(reactive, q, leg.susceptanceS);
    }
    if (lump.kind !== 'load') {
      const doubt = lump.kind === 'generator' ? priors.load * TOTAL_DOUBT : priors.capacitance;
      return [{ ...ends, admittance: nominal, base: 1, terms: parameters.term(`all ${lump.kind}s`, doubt) }];
    }
    const { name, spread } = groupOf(lump);
    const term = (what: string, doubt: number): Term[] => parameters.term(what, doubt * priors.load * loading);
    return [
      { ...ends, admittance: nominal, base: loading, terms: [...term('loads', TOTAL_DOUBT), ...term(name, spread)] },
      { ...ends, admittance: moreSeries, base: 0, terms: term(`circuit of ${name}`, SERIES_SHARE_DOUBT * spread) },
      { ...ends, admittance: reactive, base: 0, terms: term('reactive loads', REACTIVE_DOUBT) },
    ].filter(({ base, terms }) => base !== 0 || terms.length > 0);
  });
}

function scaledLumps(network: Network, drawnW: number | undefined): { lumps: Lump[]; loading: number } {
  const volts = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  const squareVolts = (bus: string, leg: ShuntLeg): number =>
    (volts.get(bus) ?? 0) ** 2 * (leg.to === 'ground' ? 1 : 3);
  const powerW = (shunts: Shunt[]): number =>
    sum(shunts.flatMap(({ bus, legs }) => legs.map((leg) => leg.conductanceS * squareVolts(bus, leg))));
  const ofKind = (kind: Shunt['kind']): Shunt[] => network.shunts.filter((shunt) => shunt.kind === kind);
  const neededW = drawnW === undefined ? 0 : drawnW - powerW(ofKind('generator'));
  const tooFew = neededW > MOST_LOAD_SCALE * powerW(ofKind('load'));
  const loads = tooFew ? evenLoads(network) : ofKind('load');
  const loading = neededW > 0 ? neededW / powerW(loads) : 1;

  const lumps = new Map<string, Lump>();
  for (const { kind, bus, legs, seriesShare } of [...loads, ...network.shunts.filter((s) => s.kind !== 'load')]) {
    for (const leg of legs) {
      const key = `${kind} ${pairOf(leg)} ${bus}`;
      const lump = lumps.get(key) ?? { kind, bus, legs: [], sizeVa: 0 };
      lump.legs.push({ ...leg, seriesShare });
      lump.sizeVa += Math.hypot(leg.conductanceS, leg.susceptanceS) * squareVolts(bus, leg);
      if (lump.sizeVa > 0) lumps.set(key, lump);
    }
  }
  return { lumps: [...lumps.values()], loading };
}

/** Stands in for the loads of a model that lacks them: in proportion to line length, at a power factor of 0.95. */
function evenLoads({ lines }: Network): Shunt[] {
  return lines.map(({ name, bus2, phases, lengthM }) => ({
    name,
    kind: 'load',
    bus: bus2,
    seriesShare: 0.5,
    legs: phases.map((from) => ({ from, to: 'ground', conductanceS: lengthM + 1, susceptanceS: -(lengthM + 1) / 3 })),
  }));
}

function pairOf({ from, to }: ShuntLeg): string {
  return to === 'ground' ? `${from}` : PHASES.filter((phase) => phase === from || phase === to).join('');
}

/** Loads share a parameter by phase and by region. `spread` is what is left of their independent errors in the sum. */
function groupsOf(loads: Lump[], buses: readonly string[]): (lump: Lump) => { name: string; spread: number } {
  const rank = new Map(buses.map((bus, index) => [bus, index]));
  const groups = new Map<Lump, { name: string; spread: number }>();
  const pairs = new Set(loads.map(({ legs }) => pairOf(legs[0])));
  const regions = pairs.size > PHASES.length ? 1 : MOST_REGIONS;
  for (const pair of pairs) {
    const own = loads.filter(({ legs }) => pairOf(legs[0]) === pair);
    own.sort((a, b) => (rank.get(a.bus) ?? 0) - (rank.get(b.bus) ?? 0));
    for (let region = 0; region < regions; region++) {
      const members = own.slice((region * own.length) / regions, ((region + 1) * own.length) / regions);
      const sizes = members.map(({ sizeVa }) => sizeVa);
      const spread = Math.max(0.5, Math.sqrt(sum(sizes.map((size) => size ** 2))) / sum(sizes));
      for (const member of members) groups.set(member, { name: `loads ${pair} ${region}`, spread });
    }
  }
  return (lump) => groups.get(lump) as { name: string; spread: number };
}

function circuitsOf(band: Band, nominalHz: number): (leg: ShuntLeg) => Record<'series' | 'parallel' | 'q', Spectrum> {
  const { all } = band;
  const omega = 2 * Math.PI * nominalHz;
  const one = all.constant(ONE);
  const capacitive = all.of((slot) => scale(band.s[slot], 1 / omega));
  const inductive = all.of((slot) => div(complex(-omega), band.s[slot]));
  return ({ conductanceS, susceptanceS }) => {
    const [q, other] = susceptanceS > 0 ? [capacitive, inductive] : [inductive, capacitive];
    const parallel = all.addScaled(all.scaled(one, conductanceS), q, susceptanceS);
    const square = conductanceS ** 2 + susceptanceS ** 2;
    // A negative resistance in series with a reactance would be an unstable circuit.
    if (conductanceS <= 0) return { series: parallel, parallel, q };
    const impedance = all.addScaled(all.scaled(one, conductanceS / square), other, -susceptanceS / square);
    return { series: all.inverse(impedance), parallel, q };
  };
}
