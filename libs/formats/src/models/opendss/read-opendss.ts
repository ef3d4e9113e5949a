import { InputError } from '#domain';
import type { Line, Network, Shunt } from '#network';
import { looksGeographic } from '../geography.js';
import type { ModelFile, ModelFileFinder } from '../model.js';
import type { ModelWarnings } from '../warnings.js';
import { BusNames } from './buses.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { readLine } from './lines.js';
import { readGenerator, readLoad } from './loads.js';
import { readMonitors, targetOf } from './monitors.js';
import { nominalVoltsByBus } from './nominal-volts.js';
import { readReactive, takeEarthingReactors } from './reactive.js';
import { ScriptRunner } from './script.js';
import { Setting } from './setting.js';
import { readSource } from './sources.js';
import { readTransformer } from './transformers.js';

export function readOpenDss(file: ModelFile, findFile: ModelFileFinder, warnings: ModelWarnings): Network {
  const runner = new ScriptRunner(findFile, warnings);
  runner.run(file);
  const { circuit } = runner;
  if (circuit.name === undefined)
    throw new InputError('there is no "New Circuit"; give the master file of the model', file.name);
  const frequencyHz = circuit.find('Vsource', 'source')?.last('frequency')?.positive() ?? circuit.frequencyHz;
  const sourceHz = circuit.find('Vsource', 'source')?.last('basefreq')?.positive() ?? frequencyHz;
  if (sourceHz !== frequencyHz)
    warnings.add(
      'Vsource.source',
      `basefreq leaves the circuit at ${frequencyHz} Hz; begin with Set DefaultBaseFrequency=${sourceHz}`,
    );
  const context: BuildContext = {
    circuit,
    warnings,
    frequencyHz,
    buses: new BusNames(),
    earthingOhm: new Map(),
    geometries: new Map(),
  };

  const supplies = circuit.inService('Vsource').map((element) => readSource(element, context));
  if (supplies.length === 0) throw new InputError('no source is in service', file.name);
  const network: Network = {
    name: circuit.name,
    frequencyHz,
    geographic: false,
    buses: [],
    ...readElements(context),
    sources: supplies.map(({ source }) => source),
    monitors: [],
  };
  const atSources = supplies.map(({ source, nominalVolts }): [string, number] => [source.bus, nominalVolts]);
  const voltsByBus = nominalVoltsByBus(network, atSources, circuit.voltageBasesKv);
  network.buses = context.buses.all().map((name) => {
    if (!voltsByBus.has(name)) warnings.add(`Bus ${name}`, 'not connected to any source');
    const position = circuit.positions.get(name.toLowerCase());
    return { name, nominalVolts: voltsByBus.get(name) ?? supplies[0].nominalVolts, ...(position && { position }) };
  });
  network.geographic = circuit.geographic || looksGeographic(network);
  network.monitors = readMonitors(network, context, file.name);
  return network;
}

function readElements(context: BuildContext): Pick<Network, 'lines' | 'shunts' | 'transformers'> {
  const { circuit } = context;
  applyControls(context);
  // Lines and earthing reactors come first, since they decide which star points are earthed.
  const lines: Line[] = circuit.all('Line').flatMap((element) => readLine(element, context) ?? []);
  const reactors = takeEarthingReactors(circuit.all('Reactor'), context);
  const transformers = ['Transformer', 'AutoTrans']
    .flatMap((name) => circuit.inService(name))
    .map((element) => readTransformer(element, context));
  const shunts: Shunt[] = [
    ...circuit.inService('Load').map((element) => readLoad(element, context)),
    ...['Generator', 'PVSystem', 'Storage']
      .flatMap((name) => circuit.inService(name))
      .map((element) => readGenerator(element, context)),
  ];
  for (const element of [...circuit.all('Capacitor'), ...reactors]) {
    const read = readReactive(element, context);
    if (read && 'legs' in read) shunts.push(read);
    else if (read) lines.push(circuit.find('Line', read.name) ? { ...read, name: element.label } : read);
  }
  return { lines, shunts, transformers };
}

/** `TapNum` counts steps from neutral. A tap that the transformer is given later holds. */
function setTapNumber(control: Element, transformer: Element): void {
  const steps = control.required('tapnum');
  if ((transformer.last('tap', 'taps')?.order ?? 0) > steps.order) return;
  const value = (property: string, fallback: number): number => transformer.last(property)?.positive() ?? fallback;
  const tap = 1 + (steps.number() * (value('maxtap', 1.1) - value('mintap', 0.9))) / value('numtaps', 32);
  const winding = control.last('tapwinding', 'winding')?.text ?? '1';
  transformer.settings.push(
    new Setting('wdg', winding, steps.place, steps.order),
    new Setting('tap', `${tap}`, steps.place, steps.order),
  );
}

function applyControls(context: BuildContext): void {
  const { circuit, warnings } = context;
  for (const control of circuit.inService('SwtControl')) {
    const state = control.last('state', 'action') ?? control.last('normal');
    if (/^o/i.test(state?.text ?? '')) targetOf(control.required('switchedobj'), context).opened.set(1, new Set([0]));
  }
  for (const control of circuit.inService('RegControl')) {
    const transformer = circuit.find('Transformer', control.last('transformer')?.text ?? '');
    if (!transformer) continue;
    if (control.last('tapnum')) setTapNumber(control, transformer);
    else if (!transformer.last('tap', 'taps'))
      warnings.add(
        control.label,
        'tap changing is not modelled, and the model sets no tap, so the regulator stays at neutral',
      );
  }
  for (const injector of circuit.inService('Isource')) {
    if (injector.last('amps')?.number()) warnings.add(injector.label, 'its steady current is left out');
  }
}
