import type { Transformer, Winding } from '#network';
import { abs, add, complex, div, mul } from '#numerics';
import { phaseOf } from './buses.js';
import type { Element } from './circuit.js';
import { type BuildContext, neutralKey } from './context.js';
import { readTransformerData, type TransformerData, type WindingData } from './transformer-data.js';

const MIN_LEAKAGE_PU = 1e-8;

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
  return {
    bus,
    coils: ends.map(([from, to]) => ({ from: phaseOf(from) ?? 'neutral', to: phaseOf(to) ?? 'neutral' })),
    coilVolts: (winding.kv * 1e3) / (winding.delta || phases === 1 ? 1 : Math.sqrt(3)),
    tap: winding.tap,
    resistancePu: winding.resistancePercent / 100,
    neutral:
      starPoint === 0
        ? 'solid'
        : starPoint === undefined
          ? 'isolated'
          : earthingOf(winding, neutralKey(bus, starPoint), context),
  };
}

/** Which phase a delta's coil ends on, counted onward from its start, so that the low side lags or leads by 30 degrees. */
function deltaStep({ windings: [first, second], lowSideLeads }: TransformerData): number {
  if (first.delta === second.delta) return 1;
  const highSideIsDelta = (first.kv >= second.kv ? first : second).delta;
  return highSideIsDelta === lowSideLeads ? 1 : 2;
}

function earthingOf(winding: WindingData, starPoint: string, { earthingOhm }: BuildContext): Winding['neutral'] {
  const own = winding.neutralOhm < 0 ? undefined : complex(winding.neutralOhm, winding.neutralReactanceOhm);
  const paths = [own, earthingOhm.get(starPoint)].flatMap((ohm) => ohm ?? []);
  if (paths.length === 0) return 'isolated';
  if (paths.some((ohm) => abs(ohm) === 0)) return 'solid';
  const ohm = paths.reduce((one, other) => div(mul(one, other), add(one, other)));
  return { resistanceOhm: ohm.re, reactanceOhm: ohm.im };
}
