import { InputError } from '#domain';
import { median } from '#numerics';
import { NetworkBuilder } from '../builder/network-builder.js';
import { usualFrequencyHz } from '../builder/supply.js';
import type { Position } from '../geography.js';
import { type ModelFile, type ReadContext, type ModelDraft, stemOf } from '../model.js';
import { baseVoltsOf, type CimContext, nodeOf, terminalsOf } from './context.js';
import { CimGraph, type CimObject } from './graph.js';
import { addLine, addSeriesImpedance, addSwitch, SWITCH_CLASSES } from './lines.js';
import { addBank, addGenerator, addLoad, addShuntReactor, GENERATOR_CLASSES, LOAD_CLASSES } from './shunts.js';
import { addSources } from './sources.js';
import { addTransformer } from './transformers.js';

const NOT_MODELLED = [
  'StaticVarCompensator',
  'VsConverter',
  'CsConverter',
  'PhaseTapChangerLinear',
  'PhaseTapChangerSymmetrical',
  'PhaseTapChangerAsymmetrical',
  'PhaseTapChangerTabular',
  'MutualCoupling',
];
/** No line has a nominal voltage above this in kV, and no network's highest is below it in volts, bar a low-voltage one. */
const HIGHEST_KV = 1200;
/** A line's reactance is above this for each km, and below it for each metre. */
const KM_OR_METRE_OHM = 0.01;

/** CIM RDF/XML: a distribution model, or the profiles of a CGMES one. */
export function readCim(files: readonly ModelFile[], name: string, read: ReadContext): ModelDraft {
  const graph = new CimGraph();
  for (const file of files) graph.add(file);
  const segments = graph.all('ACLineSegment');
  if (segments.length === 0)
    throw new InputError(
      "this CIM file has no ACLineSegment; give the equipment profile, or a zip of all the model's files",
      name,
    );
  if (!graph.all('Terminal').some((terminal) => nodeOf(terminal)))
    throw new InputError(
      "this CIM file connects no terminal to a node; put the topology profile in the same folder, or give a zip of all the model's files",
      name,
    );

  const levels = graph.all('BaseVoltage').flatMap((base) => base.positive('nominalVoltage') ?? []);
  const isCgmes =
    levels.length > 0
      ? levels.every((level) => level <= HIGHEST_KV) &&
        (graph.all('FullModel').length > 0 || levels.some((level) => level < 100))
      : graph.all('FullModel').length > 0;
  const ohmsPerLength = segments.flatMap((one) =>
    one.positive('x') && one.positive('length') ? one.requiredPositive('x') / one.requiredPositive('length') : [],
  );
  const isInKm = isCgmes && (ohmsPerLength.length === 0 || median(ohmsPerLength) > KM_OR_METRE_OHM);
  const unit = {
    volts: isCgmes ? 1e3 : 1,
    watts: isCgmes ? 1e6 : 1,
    metres: read.settings.lengthUnitM ?? (isInKm ? 1e3 : 1),
  };
  const frequencyHz =
    read.settings.frequencyHz ??
    graph.all('BaseFrequency')[0]?.positive('frequency') ??
    usualFrequencyHz(
      levels.map((level) => (level * unit.volts) / 1e3),
      name,
      read.warnings,
    );
  const builder = new NetworkBuilder(name, frequencyHz, read);
  const context = { graph, builder, isCgmes, unit };

  const sourceMachine = addSources(context);
  for (const segment of segments) addLine(segment, context);
  for (const one of graph.all(...Object.keys(SWITCH_CLASSES))) addSwitch(one, context);
  for (const one of graph.all('SeriesCompensator', 'EquivalentBranch')) {
    const [first, second] = terminalsOf(one).map(nodeOf);
    if (first === (second ?? first)) addShuntReactor(one, context);
    else addSeriesImpedance(one, context);
  }
  for (const one of graph.all('PowerTransformer')) addTransformer(one, context);
  for (const one of graph.all(...LOAD_CLASSES)) addLoad(one, context);
  for (const one of graph.all(...GENERATOR_CLASSES)) if (one !== sourceMachine) addGenerator(one, context);
  for (const one of graph.all('LinearShuntCompensator', 'NonlinearShuntCompensator', 'ShuntCompensator'))
    addBank(one, context);
  for (const one of graph.all(...NOT_MODELLED))
    read.warnings.add(`${one.type} ${one.name}`, 'this class is not modelled, and is left out');
  describeNodes(context);

  const feeders = graph.all('Feeder');
  const crs = graph.all('CoordinateSystem')[0]?.text('crsUrn');
  return {
    build: () => builder.build(feeders.length === 1 ? feeders[0].name : stemOf(name)),
    crs: crs && /epsg/i.test(crs) ? crs : undefined,
  };
}

/** A node takes its place from its substation, or else from the end of some equipment on it. */
function describeNodes(context: CimContext): void {
  const { graph, builder, isCgmes } = context;
  for (const terminal of graph.all('Terminal')) {
    const [node, equipment] = [nodeOf(terminal), terminal.link('ConductingEquipment')];
    if (!node || !equipment) continue;
    const container = node.link('ConnectivityNodeContainer');
    const substation = (container?.link('VoltageLevel') ?? container)?.link('Substation');
    const [own, shared] = [equipment, substation].map(pointsOf);
    const terminals = terminalsOf(equipment);
    // A bank of tanks has more terminals than its location has points.
    const point = shared[0] ?? (terminal === terminals[0] ? own[0] : terminals.length === 2 ? own.at(-1) : undefined);
    // OpenDSS labels a bus with the nearest voltage that its script lists, which need not be the bus's own.
    const volts = isCgmes ? baseVoltsOf(node, context) : undefined;
    builder.describeBus(node.id, { position: point && positionOf(point), nominalVolts: volts && volts / Math.sqrt(3) });
  }
}

function pointsOf(resource: CimObject | undefined): CimObject[] {
  return (resource?.link('Location') ?? resource?.parts('Location')[0])?.parts('PositionPoint') ?? [];
}

/** Exports write the origin for a place that is not known. */
function positionOf(point: CimObject): Position | undefined {
  const [x = 0, y = 0] = [point.number('xPosition'), point.number('yPosition')];
  return x === 0 && y === 0 ? undefined : { x, y };
}
