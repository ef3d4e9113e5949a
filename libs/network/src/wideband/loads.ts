// A load of admittance G + jB at w0 is a blend of the series and the parallel circuit of elements.ts, which agree
// there and differ at other frequencies. Loads are grouped by phase and by region, and a group shares its parameters.
import { PHASES } from '#domain';
import { scale, sum } from '#numerics';
import { legAdmittance } from '../elements.js';
import type { Network, Shunt, ShuntLeg } from '../network.js';
import type { Band } from './band.js';
import type { Branch } from './branches.js';
import type { ModelContext } from './circuit-model.js';
import type { Term } from './parameters.js';
import type { Spectrum } from './spectra.js';

/** Standard deviations as multiples of the `load` prior. The total's is wide, so that the measured flow decides it. */
const SIGMA = { total: 2, reactive: 1, seriesFraction: 2 };
/** No utility knows which circuit its loads are, whatever its model says. */
const UNKNOWN_SERIES_FRACTION = 0.5;
/** Each region costs two parameters for each phase. */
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

/** `drawnW` is the power that the network drew before the fault, when that tells how heavily it was loaded. */
export function shuntBranches({ network, buses, band, priors, parameters }: ModelContext, drawnW?: number): Branch[] {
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
      const { series, parallel } = circuits(leg);
      const sizeS = Math.hypot(leg.conductanceS, leg.susceptanceS);
      const fraction = priors.load > 0 && lump.kind === 'load' ? UNKNOWN_SERIES_FRACTION : leg.seriesShare;
      all.addScaled(all.addScaled(nominal, series, sizeS * fraction), parallel, sizeS * (1 - fraction));
      all.addScaled(all.addScaled(moreSeries, series, sizeS), parallel, -sizeS);
      if (leg.susceptanceS !== 0)
        all.addScaled(reactive, circuits({ ...leg, conductanceS: 0 }).parallel, Math.abs(leg.susceptanceS));
    }
    const branch = (admittance: Spectrum, base: number, terms: Term[]): Branch[] =>
      base !== 0 || terms.length > 0 ? [{ ...ends, admittance, factors: [{ base, terms }] }] : [];
    if (lump.kind !== 'load') {
      const sigma = lump.kind === 'generator' ? priors.load * SIGMA.total : priors.capacitance;
      return branch(nominal, 1, parameters.term(`all ${lump.kind}s`, sigma));
    }
    const { name, spread } = groupOf(lump);
    const term = (what: string, sigma: number): Term[] => parameters.term(what, sigma * priors.load, loading);
    return [
      ...branch(nominal, loading, [...term('loads', SIGMA.total), ...term(name, spread)]),
      ...branch(moreSeries, 0, term(`circuit of ${name}`, SIGMA.seriesFraction * spread)),
      ...branch(reactive, 0, term('reactive loads', SIGMA.reactive)),
    ];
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

type Circuits = Record<'series' | 'parallel', Spectrum>;

/** For a leg of one siemens at the same power factor. Most loads share theirs with others, so each is worked out once. */
function circuitsOf(band: Band, frequencyHz: number): (leg: ShuntLeg) => Circuits {
  const perUnitS = band.s.map((s) => scale(s, 1 / (2 * Math.PI * frequencyHz)));
  const known = new Map<number, Circuits>();
  return ({ conductanceS, susceptanceS }) => {
    const angleRad = Math.fround(Math.atan2(susceptanceS, conductanceS));
    const sizeS = Math.hypot(conductanceS, susceptanceS) || 1;
    const unit = { conductanceS: conductanceS / sizeS, susceptanceS: susceptanceS / sizeS };
    const circuit = (inSeries: number): Spectrum =>
      band.all.of((slot) => legAdmittance(unit, inSeries, perUnitS[slot]));
    const circuits = known.get(angleRad) ?? { series: circuit(1), parallel: circuit(0) };
    known.set(angleRad, circuits);
    return circuits;
  };
}
