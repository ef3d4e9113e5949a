import type { Phase } from '#domain';
import { ZERO } from '#numerics';
import { phaseOf } from './buses.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { nodeKey } from './earthing.js';

export interface LineEnds {
  bus1: string;
  bus2: string;
  carried: { conductor: number; phase: Phase }[];
  /** Conductors of the code that this line does not have. Any other that carries no phase is earthed. */
  absent: number[];
}

/** OpenDSS lets a line code overrule `phases`, and then invents the phases that the buses do not name. */
function presentCount(element: Element, conductors: number, { warnings }: BuildContext): number {
  const [near, far] = ['bus1', 'bus2'].map((property) => element.required(property).text.split('.').length - 1);
  if (near >= conductors || near !== far || near !== element.last('phases')?.number()) return conductors;
  warnings.add(element.label, 'its code has more conductors than its phases and buses name; the others are left out');
  return near;
}

/** Which conductors of a series element carry which phases. Undefined when it joins nothing. */
export function readEnds(element: Element, conductors: number, context: BuildContext): LineEnds | undefined {
  const { buses, warnings, earthing } = context;
  const present = presentCount(element, conductors, context);
  const [from, to] = ['bus1', 'bus2'].map((property) => buses.connect(element.required(property), present));
  const crossed = from.nodes.findIndex((node, conductor) => phaseOf(node) !== phaseOf(to.nodes[conductor]));
  if (crossed >= 0 && element.inService) {
    throw element.error(
      `joins node ${from.nodes[crossed]} of ${from.bus} to node ${to.nodes[crossed]} of ${to.bus}; number each phase alike at both ends`,
    );
  }
  if (crossed >= 0) {
    warnings.add(element.label, 'left out, as it is open and would join unlike phases', 'none');
    return undefined;
  }
  const carried = from.nodes.flatMap((node, conductor) => {
    const phase = phaseOf(node);
    if (phase !== undefined) return [{ conductor, phase }];
    if (node !== 0) warnings.add(element.label, 'its neutral conductor is taken to be earthed at both ends');
    for (const end of [from, to]) earthing.join(nodeKey(end.bus, end.nodes[conductor]), nodeKey(end.bus, 0), ZERO);
    return [];
  });
  if (new Set(carried.map(({ phase }) => phase)).size < carried.length)
    throw element.error('has two conductors on one phase');
  if (carried.length === 0) return undefined;
  if (from.bus === to.bus) {
    warnings.add(element.label, 'left out, as it starts and ends at one bus', 'small');
    return undefined;
  }
  return { bus1: from.bus, bus2: to.bus, carried, absent: [...Array(conductors).keys()].slice(present) };
}
