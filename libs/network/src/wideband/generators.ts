// Before the fault a generator is the negative admittance that gives its output. To the change, a rotating machine is
// its subtransient impedance, and an inverter is its output filter and a modulated current that its controls choose.
import { groupBy } from '#domain';
import { ONE, add, complex, div } from '#numerics';
import type { Generation } from '../controls.js';
import type { Shunt } from '../network.js';
import { generatorAt, nominalPowerW } from '../operating-state/state.js';
import { type Branch, type Elements, endsOf, joined } from './branches.js';
import type { ModelContext } from './circuit-model.js';
import {
  ROTOR_STEPS,
  isThreePhase,
  offFundamental,
  perSeriesResistance,
  ratedLegs,
  seriesAdmittancePu,
} from './machines.js';
import { type CurrentStep, currentShapes, modulatedInjections } from './modulated-currents.js';
import { type Factor, scaledTerms } from './parameters.js';
import type { Spectrum } from './spectra.js';

type Generator = Shunt & { generation: Generation };

/** An admittance in per unit of a generator's rating. */
type Shape = [admittance: Spectrum, factor: Factor];

/** The largest generators have unknowns of their own. The rest share theirs by kind, and rooftops also by phase. */
const MOST_OWN_GROUPS = 3;
/** Assumed of a machine whose model gives no reactance. `sigma` is a fraction of its admittance. */
const MACHINE = { reactancePu: 0.2, resistancePerReactance: 0.1, sigma: 0.25 };
/** The usual design rule keeps a filter's capacitor under 5 % of the rating. Its damping is assumed. */
const FILTER = { capacitancePu: 0.04, capacitanceSigma: 0.6, dampingPu: 0.3, dampingSigmaPu: 0.3 };
/** A current loop of about 400 Hz behind a reactor of 0.15 per unit lets a little of the voltage's change through. */
const CURRENT_LOOP = { resistancePu: 1, reactancePu: 0.15, sigma: 0.15 };
/** Assumed, in units of the rated current. */
const CURRENT_LIMIT_PU = 1.2;
/**
 * In units of the current limit. The positive sequence may go anywhere within it in a few steps. An unbalanced dip
 * puts a ripple of twice the power frequency on the PLL, which gives a little of the orders -1, 3 and 5.
 * The times and sizes were chosen so that little but noise was left on simulated faults.
 */
const INVERTER_STEPS: CurrentStep[] = [
  { order: 1, atCycles: 0, sigma: 0.25 },
  { order: 1, atCycles: 0.4, sigma: 0.25 },
  { order: 1, atCycles: 1, sigma: 0.2 },
  { order: 1, atCycles: 1.7, sigma: 0.15 },
  { order: -1, atCycles: 0, sigma: 0.08 },
  { order: -1, atCycles: 0.4, sigma: 0.08 },
  { order: 3, atCycles: 0, sigma: 0.04 },
  { order: 3, atCycles: 0.4, sigma: 0.04 },
  { order: 3, atCycles: 1, sigma: 0.02 },
  { order: 5, atCycles: 0.2, sigma: 0.01 },
].map((step) => ({ ...step, riseCycles: 0.25 }));

export function generatorElements(context: ModelContext): Elements {
  const generators = context.network.shunts
    .filter((shunt): shunt is Generator => shunt.generation !== undefined && shunt.generation.ratedVa > 0)
    .sort((a, b) => b.generation.ratedVa - a.generation.ratedVa);
  const largest = generators.slice(0, MOST_OWN_GROUPS);
  const groups = groupBy(generators, (generator) => {
    const { name, legs, generation } = generator;
    if (largest.includes(generator) && isThreePhase(legs)) return name;
    return `${generation.machine} generators on ${isThreePhase(legs) ? 'all phases' : legs[0]?.from}`;
  });
  return joined([...groups].flatMap(([group, members]) => groupElements(context, group, members)));
}

function groupElements(context: ModelContext, group: string, members: Generator[]): Elements[] {
  const isInverter = members[0].generation.machine === 'inverter';
  if (isInverter && context.state.invertersOff) return [];
  // One phase has no sequences, so there a negative order is the same as a positive one.
  const steps = isInverter
    ? INVERTER_STEPS.filter(({ order }) => order > 0 || isThreePhase(members[0].legs))
    : ROTOR_STEPS;
  const currents = currentShapes(context, steps);
  const ofInverters = isInverter ? inverterShapes(context) : undefined;
  return members.map((generator) => {
    const { bus, legs, generation } = generator;
    const shapes = ofInverters ?? [machineShape(context, group, generation)];
    const branches = ratedLegs(context, bus, legs, generation.ratedVa).flatMap((leg) =>
      shapes.map(([admittance, factor]): Branch => ({
        ...endsOf(bus, leg),
        admittance,
        factors: [{ base: leg.siemens, terms: [] }, factor],
      })),
    );
    const limitVa = generation.ratedVa * (isInverter ? (generation.currentLimitPu ?? CURRENT_LIMIT_PU) : 1);
    return {
      branches: [...branches, ...outputBranches(context, group, generator)],
      injections: modulatedInjections(context, currents, { group, bus, legs: ratedLegs(context, bus, legs, limitVa) }),
    };
  });
}

function outputBranches(context: ModelContext, group: string, generator: Generator): Branch[] {
  const { network, state, band, parameters, plant } = context;
  const { ratedW } = generator.generation;
  if (!(ratedW > 0)) return [];
  const { value, sd } = state.outputsW?.get(generator.name) ?? { value: -nominalPowerW(network, generator), sd: 0 };
  const base = value / ratedW;
  const terms = parameters.term(`output of ${group}`, sd / ratedW, 1, { bounds: [-base, Math.max(0, 1 - base)] });
  plant.outputsW.set(generator.name, { base: value, terms: scaledTerms(terms, ratedW) });
  return generatorAt(network, generator, ratedW).legs.map((leg) => {
    const admittance = band.all.zero();
    band.all.set(admittance, band.steady.from, complex(leg.conductanceS, leg.susceptanceS));
    return { ...endsOf(generator.bus, leg), admittance, factors: [{ base, terms }] };
  });
}

function machineShape(
  context: ModelContext,
  group: string,
  { subtransientPu = MACHINE.reactancePu }: Generation,
): Shape {
  const resistancePu = MACHINE.resistancePerReactance * subtransientPu;
  // Its heavy tails allow for a machine that is not running.
  const name = `admittance of ${group}`;
  const terms = context.parameters.term(name, MACHINE.sigma, 1, { bounds: [-1, Infinity], scaleGroup: name });
  return [offFundamental(context, (s) => seriesAdmittancePu(resistancePu, subtransientPu, s)), { base: 1, terms }];
}

function inverterShapes(context: ModelContext): Shape[] {
  const factor = (name: string, base: number, sigma: number, least: number): Factor => ({
    base,
    terms: context.parameters.term(name, sigma, 1, { bounds: [least, Infinity] }),
  });
  const filter = offFundamental(context, (s) =>
    div(ONE, add(complex(FILTER.dampingPu), div(complex(1 / FILTER.capacitancePu), s))),
  );
  const loop = offFundamental(context, (s) =>
    seriesAdmittancePu(CURRENT_LOOP.resistancePu, CURRENT_LOOP.reactancePu, s),
  );
  return [
    [filter, factor('inverter filter', 1, FILTER.capacitanceSigma, -1)],
    [perSeriesResistance(context, filter), factor('inverter damping', 0, FILTER.dampingSigmaPu, -FILTER.dampingPu)],
    [loop, factor('inverter current loop', 0, CURRENT_LOOP.sigma, 0)],
  ];
}
