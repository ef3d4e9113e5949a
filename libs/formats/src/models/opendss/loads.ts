import type { Generation, Shunt } from '#network';
import { type Complex, complex, conj, scale } from '#numerics';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { nodeKey } from './earthing.js';
import { readWiring } from './legs.js';

const HOURS_PER_DAY = 24;

export function readLoad(element: Element, context: BuildContext): Shunt {
  const isFixed = /^[fe]/i.test(element.last('status')?.text ?? '');
  const kva = scale(demandKva(element), isFixed ? 1 : context.circuit.loadMultiplier);
  const seriesShare = Math.min(1, Math.max(0, (element.last('%seriesrl')?.number() ?? 50) / 100));
  const customers = element.last('numcust')?.number();
  return {
    name: element.name,
    kind: 'load',
    seriesShare,
    ...drawing(element, kva, context),
    ...(customers !== undefined && { customers }),
  };
}

/** A Generator, PVSystem or Storage, at the output that the model gives it. */
export function readGenerator(element: Element, context: BuildContext): Shunt {
  const kva = withReactive(element, outputKw(element), element.elementClass.name === 'Generator' ? 0.88 : 1);
  return {
    name: element.name,
    kind: 'generator',
    seriesShare: 0,
    ...drawing(element, scale(kva, -1), context),
    generation: generationOf(element),
  };
}

/** The fallbacks are OpenDSS's defaults. */
function generationOf(element: Element): Generation {
  const value = (property: string, fallback: number): number => element.last(property)?.number() ?? fallback;
  const className = element.elementClass.name;
  if (className !== 'Generator') {
    const kw = className === 'PVSystem' ? value('pmpp', 500) : value('kwrated', 25);
    const kva = value('kva', className === 'PVSystem' ? 500 : kw);
    const limit = value('amplimit', -1);
    // AmpLimit is the current of one phase.
    const phases = element.last('phases')?.count(3) ?? 3;
    const ratedA = kva / value('kv', 12.47) / (phases === 1 ? 1 : phases / Math.sqrt(3));
    return {
      machine: 'inverter',
      ratedVa: kva * 1e3,
      ratedW: Math.min(kw, kva) * 1e3,
      ...(limit > 0 && { currentLimitPu: limit / ratedA }),
    };
  }
  const ratedW = Math.abs(value('kw', 1000)) * 1e3;
  const rating = element.last('kva', 'mva');
  const ratedVa = rating ? rating.positive() * (rating.property === 'mva' ? 1e6 : 1e3) : 1.2 * ratedW;
  // Model 7 is OpenDSS's current-limited inverter.
  if (value('model', 1) === 7) return { machine: 'inverter', ratedVa, ratedW };
  return { machine: 'synchronous', ratedVa, ratedW, subtransientPu: element.last('xdpp')?.positive() ?? 0.2 };
}

function drawing(element: Element, kva: Complex, context: BuildContext): Pick<Shunt, 'bus' | 'legs'> {
  const wiring = readWiring(element, context);
  const siemens = scale(conj(kva), 1e3 / wiring.phases / wiring.legVolts ** 2);
  const { bus, nodes, phases, delta } = wiring;
  const neutralOhm = element.last('rneut')?.number() ?? -1;
  if (!delta && nodes[phases] > 3 && neutralOhm >= 0)
    context.earthing.join(
      nodeKey(bus, nodes[phases]),
      nodeKey(bus, 0),
      complex(neutralOhm, element.last('xneut')?.number() ?? 0),
    );
  return { bus, legs: context.starPoints.legsOf(wiring, siemens) };
}

function demandKva(element: Element): Complex {
  const value = (property: string, fallback: number): number => element.last(property)?.number() ?? fallback;
  const given = element.last('kw', 'kva', 'xfkva', 'kwh');
  const powerFactor = Math.abs(value('pf', 0.88));
  const kwPerUnit: Record<string, number> = {
    kw: 1,
    kva: powerFactor,
    xfkva: powerFactor * value('allocationfactor', 0.5),
    kwh: value('cfactor', 4) / (HOURS_PER_DAY * (element.last('kwhdays')?.positive() ?? 30)),
  };
  const kva = withReactive(element, given ? given.number() * kwPerUnit[given.property] : 10, 0.88);
  // A later edit of kW alone keeps the power factor.
  const reactive = element.last('kvar', 'pf');
  if (reactive?.property !== 'kvar' || !given || given.order < reactive.order) return kva;
  const earlierKw = element.settings
    .findLast(({ property, order }) => property === 'kw' && order < reactive.order)
    ?.number();
  return earlierKw ? complex(kva.re, (kva.im * kva.re) / earlierKw) : kva;
}

function outputKw(element: Element): number {
  const value = (property: string, fallback: number): number => element.last(property)?.number() ?? fallback;
  switch (element.elementClass.name) {
    case 'PVSystem':
      return Math.min(
        value('pmpp', 500) * Math.min(value('irradiance', 1), value('%pmpp', 100) / 100),
        value('kva', 500),
      );
    case 'Storage': {
      const state = element.last('state')?.text.toLowerCase() ?? 'idling';
      const percent = state.startsWith('d')
        ? value('%discharge', 100)
        : state.startsWith('c')
          ? -value('%charge', 100)
          : 0;
      return value('kw', (value('kwrated', 25) * percent) / 100);
    }
    default:
      return value('kw', 1000);
  }
}

function withReactive(element: Element, kw: number, defaultPowerFactor: number): Complex {
  const given = element.last('kvar', 'pf');
  if (given?.property === 'kvar') return complex(kw, given.number());
  const powerFactor = given?.number() ?? defaultPowerFactor;
  if (given && Math.abs(powerFactor) > 1) throw given.error('must be between -1 and 1');
  return complex(kw, powerFactor === 0 ? 0 : (kw * Math.sqrt(1 - powerFactor ** 2)) / powerFactor);
}
