import { LimitError } from '#domain';
import {
  capacitancePerM,
  DEFAULT_EARTH_OHM_M,
  earthShare,
  impedancePerM,
  misplacement,
  type PlacedConductor,
} from '../conductors.js';
import { MODEL_LIMITS } from '../model.js';
import { CARSON_EARTH_H_PER_M, scaleMatrix } from '../sequence.js';
import { METRES_PER_FOOT } from '../units.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { keepConductors, type LineConstants } from './line-constants.js';
import type { Setting } from './setting.js';
import { readConductor } from './wires.js';

/** One conductor's place, in its own unit, and what hangs there. */
interface Slot {
  x?: number;
  height?: number;
  unitM?: number;
  wire?: Element;
}

interface Layout {
  slots: Slot[];
  phases: number;
  /** Whether the neutrals are reduced away, or stay conductors of the line. */
  reduced: boolean;
}

const CLASS_BY_PROPERTY: Record<string, string> = { wire: 'WireData', cncable: 'CNData', tscable: 'TSData' };
const LISTS = ['wires', 'cncables', 'tscables'];

/** The properties by which a line takes its impedance from conductors. */
export const GEOMETRY_PROPERTIES = ['geometry', 'spacing', ...LISTS];

/** The constants of one metre of a line that names a LineGeometry, or a LineSpacing and its wires. */
export function constantsFromGeometry(line: Element, context: BuildContext): LineConstants {
  const { circuit, frequencyHz, geometries } = context;
  const named = line.last(...GEOMETRY_PROPERTIES);
  const owner = named?.property === 'geometry' ? circuit.referredTo('LineGeometry', named) : line;
  const own = line.settings.filter(({ property }) => property !== 'geometry' && GEOMETRY_PROPERTIES.includes(property));
  const earthOhmM = line.last('rho')?.positive() ?? DEFAULT_EARTH_OHM_M;
  const hasSkin = /^d/i.test(line.last('earthmodel')?.text ?? circuit.earthModel);
  const layout =
    owner === line ? own.map(({ property, text }) => property + text) : [owner.name, owner.settings.length];
  const key = JSON.stringify([layout, earthOhmM, hasSkin]);
  const known = geometries.get(key);
  if (known) return known;
  if (geometries.size >= MODEL_LIMITS.geometries)
    throw new LimitError(`more than ${MODEL_LIMITS.geometries} arrangements of conductors`, line.place);

  const { slots, phases, reduced } = readLayout(owner === line ? own : owner.settings, owner === line, context);
  const conductors = slots.map(({ x = 0, height = 0, unitM = METRES_PER_FOOT, wire }, index): PlacedConductor => {
    if (!wire) throw owner.error(`has no wire or cable for conductor ${index + 1}`);
    return { ...readConductor(wire, hasSkin ? frequencyHz : undefined), xM: x * unitM, heightM: height * unitM };
  });
  const problem = phases > slots.length ? 'has more phases than conductors' : misplacement(conductors);
  if (problem) throw owner.error(problem);
  const ohms = impedancePerM(conductors, frequencyHz, earthOhmM);
  const whole = {
    resistanceOhm: ohms.map((row) => row.map(({ re }) => re)),
    reactanceOhm: ohms.map((row) => row.map(({ im }) => im)),
    capacitanceNf: scaleMatrix(capacitancePerM(conductors), 1e9),
    baseHz: frequencyHz,
    unitM: 1,
    earthOhm:
      Math.PI ** 2 * frequencyHz * CARSON_EARTH_H_PER_M * earthShare(conductors, phases, frequencyHz, earthOhmM),
  };
  const constants = reduced ? { ...whole, ...keepConductors(whole, [...Array(phases).keys()]) } : whole;
  geometries.set(key, constants);
  return constants;
}

/** Plays settings in order, since `cond` chooses what later ones mean and a unit lasts until the next. */
function readLayout(settings: readonly Setting[], reduced: boolean, { circuit }: BuildContext): Layout {
  const layout: Layout = { slots: [{}, {}, {}], phases: 3, reduced };
  let [active, unitM] = [0, METRES_PER_FOOT];
  for (const setting of settings) {
    const { property } = setting;
    const slot = layout.slots[active];
    if (property === 'nconds') {
      layout.slots = Array.from({ length: setting.count(MODEL_LIMITS.conductors) }, () => ({}));
      layout.phases = Math.min(layout.phases, layout.slots.length);
      active = 0;
    } else if (property === 'spacing') {
      Object.assign(layout, readSpacing(circuit.referredTo('LineSpacing', setting), layout.slots));
      active = 0;
    } else if (property === 'nphases') layout.phases = setting.count(MODEL_LIMITS.conductors);
    else if (property === 'reduce') layout.reduced = setting.flag();
    else if (property === 'cond') active = setting.count(layout.slots.length) - 1;
    else if (property === 'x') Object.assign(slot, { x: setting.number(), unitM: slot.unitM ?? unitM });
    else if (property === 'h') Object.assign(slot, { height: setting.number(), unitM: slot.unitM ?? unitM });
    else if (property === 'units') slot.unitM = unitM = setting.metres() ?? 1;
    else if (property in CLASS_BY_PROPERTY) slot.wire = circuit.referredTo(CLASS_BY_PROPERTY[property], setting);
    else if (LISTS.includes(property)) {
      const wires = setting.items().map((item) => circuit.referredTo(CLASS_BY_PROPERTY[property.slice(0, -1)], item));
      // Bare wires that follow cables are their neutrals.
      const afterCables = property === 'wires' && wires.length === layout.slots.length - layout.phases;
      if (wires.length > layout.slots.length)
        throw setting.error(`names more than the ${layout.slots.length} conductors`);
      wires.forEach((wire, index) => (layout.slots[index + (afterCables ? layout.phases : 0)].wire = wire));
    }
  }
  return layout;
}

function readSpacing(spacing: Element, earlier: Slot[]): Pick<Layout, 'slots' | 'phases'> {
  const count = spacing.last('nconds')?.count(MODEL_LIMITS.conductors) ?? 3;
  const [xs, heights] = ['x', 'h'].map((property) => spacing.required(property).numbers());
  if (xs.length < count || heights.length < count)
    throw spacing.error(`needs an x and an h for each of ${count} conductors`);
  const units = spacing.last('units');
  const unitM = units ? (units.metres() ?? 1) : METRES_PER_FOOT;
  return {
    slots: xs.slice(0, count).map((x, index) => ({ x, height: heights[index], unitM, wire: earlier[index]?.wire })),
    phases: spacing.last('nphases')?.count(count) ?? Math.min(3, count),
  };
}
