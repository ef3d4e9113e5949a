import type { Monitor, Network } from '#network';
import { feederHeadMonitor } from '../feeder-head.js';
import type { Element } from './circuit.js';
import { classNamed } from './classes.js';
import type { BuildContext } from './context.js';
import type { Setting } from './setting.js';

/** The model's monitors, or else one at its energy meter. */
export function readMonitors(network: Network, context: BuildContext, file: string): Monitor[] {
  const terminals = terminalsByLabel(network);
  const read = (element: Element): Monitor[] => {
    const target = targetOf(element.required('element'), context);
    const { name } = element;
    const className = target.elementClass.name;
    if (className === 'Isource') {
      const { bus } = context.buses.connect(target.required('bus1'), 1);
      return [{ name, bus, element: { kind: 'injector', name: target.name } }];
    }
    if (className === 'Vsource' && target.name === network.sources[0].name) {
      return [{ ...feederHeadMonitor(network, file, context.warnings), name }];
    }
    const kind = className === 'Transformer' || className === 'AutoTrans' ? 'transformer' : 'line';
    const buses = /^(Line|Reactor|Transformer|AutoTrans)$/.test(className)
      ? terminals.get(`${kind}.${target.name}`)
      : undefined;
    if (buses)
      return [
        {
          name,
          bus: buses[(element.last('terminal')?.count(buses.length) ?? 1) - 1],
          element: { kind, name: target.name },
        },
      ];
    context.warnings.add(
      element.label,
      'left out, since it is not on a line, series reactor, transformer or Isource in service',
    );
    return [];
  };
  const monitors = context.circuit.inService('Monitor').flatMap(read);
  if (monitors.length > 0) return monitors;
  const meters = context.circuit
    .inService('EnergyMeter')
    .filter((meter) => /^line\./i.test(meter.last('element')?.text ?? ''));
  const [metered] = meters.length === 1 ? read(meters[0]) : [];
  return metered ? [{ ...metered, name: 'head' }] : [];
}

/** The element that a setting names as `Class.name`. */
export function targetOf(setting: Setting, { circuit }: BuildContext): Element {
  const [className] = setting.text.split('.', 1);
  const target = circuit.find(classNamed(className).name, setting.text.slice(className.length + 1));
  if (!target) throw setting.error('names an element that is not defined');
  return target;
}

function terminalsByLabel({ lines, transformers }: Network): Map<string, string[]> {
  return new Map([
    ...lines.map(({ name, bus1, bus2 }): [string, string[]] => [`line.${name}`, [bus1, bus2]]),
    ...transformers.map(({ name, windings }): [string, string[]] => [
      `transformer.${name}`,
      windings.map(({ bus }) => bus),
    ]),
  ]);
}
