// A fraction of each three-phase load is induction motors. To the change they are machines of that rating, in place
// of their part of the load's admittance.
import { groupBy } from '#domain';
import { sum } from '#numerics';
import { type Elements, endsOf } from './branches.js';
import type { ModelContext } from './circuit-model.js';
import type { Lump } from './load-groups.js';
import {
  ROTOR_STEPS,
  isThreePhase,
  offFundamental,
  perSeriesResistance,
  ratedLegs,
  seriesAdmittancePu,
} from './machines.js';
import { currentShapes, modulatedInjections } from './modulated-currents.js';
import type { Factor } from './parameters.js';

/** The locked-rotor impedance of a usual motor, which starts at five times its rated current with an X/R of about 7. */
const MOTOR_PU = { resistance: 0.03, reactance: 0.2 };
const RESISTANCE_SIGMA_PU = 0.015;
/** The prior's mean over its standard deviation, so that a load without motors is nothing unusual. */
const MEAN_SIGMAS = 0.8;
/** The largest loads have a fraction each. The rest share one in the nearer half of the load and one in the farther. */
const MOST_OWN_FRACTIONS = 2;

export interface Motors extends Elements {
  /** By bus: the load's apparent power at nominal voltage, and the fraction of it that is motors. */
  sites: Map<string, { sizeVa: number; fraction: Factor }>;
}

/** `loading` multiplies all loads. */
export function motorsAmong(context: ModelContext, loads: readonly Lump[], loading: Factor): Motors {
  const { buses, priors, parameters } = context;
  const { motorFraction: sigma = 0 } = priors;
  const lumpsAt = groupBy(loads, ({ bus }) => bus);
  const sites = buses.flatMap((bus) => {
    const lumps = lumpsAt.get(bus) ?? [];
    const legs = lumps.map((lump) => lump.legs[0]);
    return isThreePhase(legs) ? [{ bus, legs, sizeVa: sum(lumps.map(({ sizeVa }) => sizeVa)) }] : [];
  });
  const motors: Motors = { branches: [], injections: [], sites: new Map() };
  if (sigma === 0 || sites.length === 0) return motors;

  const admittance = offFundamental(context, (s) => seriesAdmittancePu(MOTOR_PU.resistance, MOTOR_PU.reactance, s));
  const perResistance = perSeriesResistance(context, admittance);
  const resistance = {
    base: 0,
    terms: parameters.term('motor resistance', RESISTANCE_SIGMA_PU, 1, { bounds: [-MOTOR_PU.resistance, Infinity] }),
  };
  const shapes = currentShapes(context, ROTOR_STEPS);
  const largest = sites.toSorted((a, b) => b.sizeVa - a.sizeVa).slice(0, MOST_OWN_FRACTIONS);
  const mean = Math.min(0.5, MEAN_SIGMAS * sigma);
  let beyondMiddleVa = -sum(sites.map(({ sizeVa }) => sizeVa)) / 2;
  for (const site of sites) {
    const { bus, sizeVa } = site;
    const group = beyondMiddleVa + sizeVa / 2 < 0 ? 'near motors' : 'far motors';
    beyondMiddleVa += sizeVa;
    const name = largest.includes(site) ? `motors at ${bus}` : group;
    const fraction = { base: mean, terms: parameters.term(name, sigma, 1, { bounds: [-mean, 1 - mean] }) };
    motors.sites.set(bus, { sizeVa, fraction });
    for (const leg of ratedLegs(context, bus, site.legs, sizeVa)) {
      const factors = [{ base: leg.siemens, terms: [] }, loading, fraction];
      motors.branches.push(
        { ...endsOf(bus, leg), admittance, factors },
        { ...endsOf(bus, leg), admittance: perResistance, factors: [...factors, resistance] },
      );
    }
    const legs = ratedLegs(context, bus, site.legs, sizeVa * loading.base * Math.hypot(mean, sigma));
    motors.injections.push(...modulatedInjections(context, shapes, { group, bus, legs }));
  }
  return motors;
}
