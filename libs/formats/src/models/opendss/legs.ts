import type { ShuntLeg } from '#network';
import { abs, type Complex } from '#numerics';
import { type Connection, phaseOf } from './buses.js';
import type { Element } from './circuit.js';
import { type BuildContext, neutralKey } from './context.js';

/** How a load, capacitor, reactor or generator is wired. */
export interface Wiring extends Connection {
  phases: number;
  delta: boolean;
  /** The rated voltage across one leg. */
  legVolts: number;
}

export function readWiring(element: Element, { buses }: BuildContext): Wiring {
  const phases = element.last('phases')?.count(3) ?? 3;
  const delta = element.last('conn')?.isDelta() ?? false;
  const volts = (element.last('kv')?.positive() ?? 12.47) * 1e3;
  const connection = buses.connect(element.required('bus1'), phases, phases + 1);
  return { ...connection, phases, delta, legVolts: delta || phases === 1 ? volts : volts / Math.sqrt(3) };
}

/** Equal legs of this admittance. A star whose point floats becomes the mesh that is equal to it. */
export function legsOf(
  element: Element,
  { bus, nodes, phases, delta }: Wiring,
  siemens: Complex,
  context: BuildContext,
): ShuntLeg[] {
  const ends = nodes.slice(0, phases);
  const starPoint = nodes[phases];
  let pairs = ends.map((node, index) => [node, delta ? nodes[phases === 3 ? (index + 1) % 3 : index + 1] : starPoint]);
  let share = 1;
  if (!delta && starPoint > 3) {
    const earthingOhm = context.earthingOhm.get(neutralKey(bus, starPoint));
    if (earthingOhm === undefined) {
      pairs = ends.flatMap((node, index) => ends.slice(index + 1).map((other) => [node, other]));
      share = 1 / phases;
    } else if (abs(earthingOhm) > 0)
      context.warnings.add(element.label, 'its star point is taken to be solidly earthed');
  }
  return pairs.flatMap(([one, other]): ShuntLeg[] => {
    const [from, to] = [one, other].flatMap((node) => phaseOf(node) ?? []);
    if (from === undefined || from === to) return [];
    return [{ from, to: to ?? 'ground', conductanceS: siemens.re * share, susceptanceS: siemens.im * share }];
  });
}
