import type { Transformer, Winding } from '#network';
import { complex } from '#numerics';
import { MIN_LEAKAGE_PU } from '../builder/windings.js';
import { phaseOf } from './buses.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { nodeKey } from './earthing.js';
import { readTransformerData, type TransformerData, type WindingData } from './transformer-data.js';

export function readTransformer(element: Element, context: BuildContext): Transformer {
  const data = readTransformerData(element, context.circuit);
  const baseHz = element.last('basefreq')?.positive() ?? element.baseHz;
  const leakagePercent = data.leakagePercent.slice(0, data.windings.length === 2 ? 1 : 3);
  return {
    name: element.name,
    limbVa: (data.kva * 1e3) / data.phases,
    windings: data.windings.map((winding) => connectWinding(element, data, winding, context)),
    leakagePu: leakagePercent.map((percent) =>
      Math.max(MIN_LEAKAGE_PU, (percent / 100) * (context.frequencyHz / baseHz)),
    ),
    noLoadLossPu: data.noLoadLossPercent / 100,
    magnetisingPu: data.magnetisingPercent / 100,
  };
}

function connectWinding(element: Element, data: TransformerData, winding: WindingData, context: BuildContext): Winding {
  const { phases } = data;
  if (!winding.bus) throw element.error(`has no bus for winding ${data.windings.indexOf(winding) + 1}`);
  const { bus, nodes } = context.buses.connect(winding.bus, phases, phases + 1);
  const otherEnd = (coil: number): number => {
    if (!winding.delta) return nodes[phases];
    return nodes[phases === 3 ? (coil + deltaStep(data)) % 3 : coil + 1];
  };
  const ends = nodes.slice(0, phases).map((node, coil) => [node, otherEnd(coil)]);
  if (ends.some(([from, to]) => phaseOf(from) === phaseOf(to)))
    throw winding.bus.error('puts both ends of a coil on one conductor');
  const starPoint = ends.flat().find((node) => phaseOf(node) === undefined);
  if (starPoint === 0 && (winding.neutralOhm > 0 || winding.neutralReactanceOhm > 0)) {
    context.warnings.add(
      element.label,
      'Rneut and Xneut have no effect, as in OpenDSS, until the star point has a node of its own (bus.1.2.3.4)',
    );
  }
  const connected: Winding = {
    bus,
    coils: ends.map(([from, to]) => ({ from: phaseOf(from) ?? 'neutral', to: phaseOf(to) ?? 'neutral' })),
    coilVolts: (winding.kv * 1e3) / (winding.delta || phases === 1 ? 1 : Math.sqrt(3)),
    tap: winding.tap,
    resistancePu: winding.resistancePercent / 100,
    neutral: starPoint === 0 ? 'solid' : 'isolated',
  };
  if (!starPoint) return connected;
  const node = nodeKey(bus, starPoint);
  context.earthing.attach(node, connected);
  if (winding.neutralOhm >= 0)
    context.earthing.join(node, nodeKey(bus, 0), complex(winding.neutralOhm, winding.neutralReactanceOhm));
  return connected;
}

/** Which phase a delta's coil ends on, counted onward from its start, so that the low side lags or leads by 30 degrees. */
function deltaStep({ windings: [first, second], lowSideLeads }: TransformerData): number {
  if (first.delta === second.delta) return 1;
  const highSideIsDelta = (first.kv >= second.kv ? first : second).delta;
  return highSideIsDelta === lowSideLeads ? 1 : 2;
}
