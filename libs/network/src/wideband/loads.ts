// A load of admittance G + jB at w0 is a blend of the series and the parallel circuit of elements.ts, which agree
// there and differ at other frequencies. Its size and that blend are parameters.
import { ZERO, scale } from '#numerics';
import { legAdmittance } from '../elements.js';
import type { ShuntLeg } from '../network.js';
import type { Band } from './band.js';
import { type Branch, type Elements, endsOf, joined } from './branches.js';
import type { ModelContext } from './circuit-model.js';
import { groupsOf, scaledLumps } from './load-groups.js';
import { motorsAmong } from './motors.js';
import { type Factor, type PriorShape, type Term, scaledTerms } from './parameters.js';
import type { Spectrum } from './spectra.js';

/** Standard deviations as multiples of the `load` prior. The total's is wide, so that the measured flow decides it. */
const SIGMA = { total: 2, reactive: 1, seriesFraction: 2 };
/** No utility knows which circuit its loads are, whatever its model says. */
const UNKNOWN_SERIES_FRACTION = 0.5;
const SERIES_FRACTION_SHAPE: PriorShape = { bounds: [-UNKNOWN_SERIES_FRACTION, 1 - UNKNOWN_SERIES_FRACTION] };
/** Banks are made to within 0 to +10 % of their rating. */
const BANK_TOLERANCE = 0.04;

/** `drawnW` is the power that the network drew before the fault. It scales the loads when the state does not. */
export function shuntElements(context: ModelContext, drawnW?: number): Elements {
  const { network, band, priors, parameters } = context;
  const { lumps, loading } = scaledLumps(context, priors.load > 0 ? drawnW : undefined);
  const loads = lumps.filter(({ kind }) => kind === 'load');
  const groupOf = groupsOf(loads, context);
  const circuits = circuitsOf(band, network.frequencyHz);
  const { all } = band;
  const term = (name: string, sigma: number, shape?: PriorShape): Term[] =>
    parameters.term(name, sigma * priors.load, 1, shape);
  const total = {
    base: loading,
    terms: parameters.term('loads', SIGMA.total * priors.load, loading, { bounds: [-0.95, Infinity] }),
  };
  const motors = motorsAmong(context, loads, total);
  context.plant.loading = total;
  context.plant.motors = [...motors.sites.values()];

  const branches = lumps.flatMap((lump): Branch[] => {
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
    const branch = (admittance: Spectrum, ...factors: Factor[]): Branch[] =>
      factors.every(({ base, terms }) => base !== 0 || terms.length > 0)
        ? [{ ...endsOf(lump.bus, lump.legs[0]), admittance, factors }]
        : [];
    if (lump.kind !== 'load') {
      const sigma =
        lump.kind === 'generator' ? priors.load * SIGMA.total : Math.min(priors.capacitance, BANK_TOLERANCE);
      return branch(nominal, { base: 1, terms: parameters.term(`all ${lump.kind}s`, sigma) });
    }
    const { name, spread } = groupOf(lump);
    const size = { base: 1, terms: term(name, spread, { bounds: [-0.95, Infinity] }) };
    const form = { base: 0, terms: term(`circuit of ${name}`, SIGMA.seriesFraction * spread, SERIES_FRACTION_SHAPE) };
    const own = [
      ...branch(nominal, total, size),
      ...branch(reactive, total, { base: 0, terms: term('reactive loads', SIGMA.reactive) }),
    ];
    const motor = motors.sites.get(lump.bus)?.fraction;
    if (!motor) return [...own, ...branch(moreSeries, total, form)];
    const displaced = all.scaled(nominal, -1);
    all.set(displaced, band.steady.from, ZERO);
    const rest = { base: 1 - motor.base, terms: scaledTerms(motor.terms, -1) };
    return [...own, ...branch(moreSeries, total, form, rest), ...branch(displaced, total, size, motor)];
  });
  return joined([{ branches, injections: [] }, motors]);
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
