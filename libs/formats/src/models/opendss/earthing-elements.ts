import { groupBy } from '#domain';
import { div, ONE } from '#numerics';
import { BusNames } from './buses.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { nodeKey } from './earthing.js';
import { readWiring } from './legs.js';
import { jumperOhm } from './lines.js';
import { capacitorSiemens, reactorOhm } from './reactive.js';

const CLASSES = ['Reactor', 'Line', 'Capacitor'];

interface End {
  bus: string;
  node: number;
}

/**
 * Enters the one-conductor elements that lie among star points and the ground into the earthing, and returns them. A script
 * may give such a point a bus of its own, with any node number, so they are found by walking outward from the nodes above 3.
 */
export function takeEarthingElements(context: BuildContext): Set<Element> {
  const { circuit, earthing } = context;
  const branches = CLASSES.flatMap((name) => circuit.all(name)).flatMap((element) => {
    const ends = endsOf(element);
    return ends ? { element, ends } : [];
  });
  const keyOf = ({ bus, node }: End): string => nodeKey(bus, node);
  const single = new Set(branches.map(({ element }) => element));
  const powered = new Set(
    ['Vsource', 'Transformer', 'AutoTrans', 'Load', ...CLASSES]
      .flatMap((name) => circuit.all(name))
      .filter((element) => !single.has(element))
      .flatMap(busesOf),
  );
  const isPhase = ({ bus, node }: End): boolean => node >= 1 && node <= 3 && powered.has(bus);
  const byNode = groupBy(
    branches.flatMap((branch) => branch.ends.map((end) => ({ key: keyOf(end), branch }))),
    ({ key }) => key,
  );
  const neutrals = new Set(branches.flatMap(({ ends }) => ends.filter(({ node }) => node > 3).map(keyOf)));
  const taken = new Set<Element>();
  for (const key of neutrals) {
    for (const { branch } of byNode.get(key) ?? []) {
      if (branch.ends.some(isPhase)) continue;
      taken.add(branch.element);
      for (const end of branch.ends) if (end.node !== 0) neutrals.add(keyOf(end));
    }
  }
  for (const { element, ends } of branches) {
    if (!taken.has(element) || !element.inService || element.opened.get(1)?.has(1)) continue;
    const [one, other] = ends.map(keyOf);
    // An earthing point is no bus of the network.
    const quiet = { ...context, buses: new BusNames() };
    const className = element.elementClass.name;
    const ohm =
      className === 'Line'
        ? jumperOhm(element, quiet)
        : className === 'Reactor'
          ? reactorOhm(element, readWiring(element, quiet), quiet)
          : div(
              ONE,
              capacitorSiemens(element, readWiring(element, quiet), () => true, quiet),
            );
    earthing.join(one, other, ohm);
  }
  return taken;
}

/** The two nodes of a one-conductor element, with its buses in lower case. */
function endsOf(element: Element): End[] | undefined {
  const [near, far] = ['bus1', 'bus2'].map((property) => element.last(property)?.text.toLowerCase().split('.'));
  const isSingle = element.last('phases')
    ? element.last('phases')?.number() === 1
    : element.last('linecode') && near?.length === 2;
  if (!near || !isSingle || element.last('conn')?.isDelta()) return undefined;
  const endOf = ([bus, node]: string[]): End => ({ bus, node: node ? Number(node) : 1 });
  return [endOf(near), far ? endOf(far) : { bus: near[0], node: 0 }];
}

function busesOf({ settings }: Element): string[] {
  return settings
    .filter(({ property }) => property.startsWith('bus'))
    .flatMap((setting) => setting.items().map(({ text }) => text.toLowerCase().split('.', 1)[0]));
}
