import type { Monitor, Network, Transformer, VoltageControl } from '#network';
import { abs, add, clamp, mul, ZERO } from '#numerics';
import { GROUND, type Tone } from '../circuit/circuit.js';
import { NodalMatrix } from '../circuit/nodal-matrix.js';
import { solveTones } from '../circuit/tones.js';
import { currentProbe, probePhasor } from '../sensors/probe.js';
import { piSections } from './pi-sections.js';
import { Plant } from './plant.js';
import type { ShuntSettings } from './shunts.js';

/** Regulators in cascade settle in three or four. A band narrower than a step hunts for ever. */
const MOST_ROUNDS = 12;
/** Lines are cut for power frequency alone. */
const SECTION_S = 100e-6;

/** The network after each regulator with a control has stepped from its present tap until it is within its band. */
export function settleTaps(start: Network, settings: Omit<ShuntSettings, 'supply'> = {}): Network {
  let network = start;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const meters = new Map<Transformer, Monitor>();
    for (const transformer of network.transformers) {
      const { name, tapChanger, windings } = transformer;
      if (tapChanger?.control)
        meters.set(transformer, {
          name,
          bus: windings[tapChanger.winding].bus,
          element: { kind: 'transformer', name },
        });
    }
    if (meters.size === 0) break;
    const { frequencyHz } = network;
    const plant = new Plant(
      { ...network, monitors: [...meters.values()] },
      { ...settings, buildLine: piSections(frequencyHz, SECTION_S), sites: [] },
    );
    const matrix = new NodalMatrix(plant.circuit.nodeCount, plant.circuit.cliques());
    const [tone] = solveTones(plant.circuit, matrix, { frequencyHz, harmonics: [], stepS: 0 });
    const before = network.transformers;
    const transformers = before.map((transformer) => {
      const meter = meters.get(transformer);
      return meter
        ? stepped(transformer, (control) => controlledVolts(plant, tone, transformer, meter, control))
        : transformer;
    });
    if (transformers.every((transformer, index) => transformer === before[index])) break;
    network = { ...network, transformers };
  }
  return network;
}

function controlledVolts(
  plant: Plant,
  tone: Tone,
  transformer: Transformer,
  meter: Monitor,
  control: VoltageControl,
): number {
  const { from, to } = transformer.windings[transformer.tapChanger?.winding ?? 1].coils[control.coil];
  const nodes = plant.nodesAt({ bus: control.bus ?? meter.bus });
  const [high, low] = [from, to].map((end) => (end === 'neutral' ? GROUND : (nodes.get(end) ?? GROUND)));
  const contact = from === 'neutral' || control.bus ? undefined : plant.monitorContacts(meter).get(from);
  const inward = contact ? probePhasor(currentProbe(contact), tone) : ZERO;
  return abs(add(tone.across(high, low), mul(control.lineDropOhm, inward))) / Math.SQRT2;
}

/** Takes the fewest steps that bring the voltage into the band, or returns the same transformer if it needs none. */
function stepped(transformer: Transformer, voltsOf: (control: VoltageControl) => number): Transformer {
  const { tapChanger, windings } = transformer;
  if (!tapChanger?.control) return transformer;
  const { control, winding, lowestTap, highestTap, steps } = tapChanger;
  const volts = voltsOf(control);
  const nearestVolts = clamp(
    volts,
    control.targetVolts - control.bandVolts / 2,
    control.targetVolts + control.bandVolts / 2,
  );
  if (nearestVolts === volts) return transformer;
  const stepPu = (highestTap - lowestTap) / steps;
  const position = ((windings[winding].tap * nearestVolts) / volts - lowestTap) / stepPu;
  const tap = lowestTap + stepPu * clamp(volts < nearestVolts ? Math.ceil(position) : Math.floor(position), 0, steps);
  if (tap === windings[winding].tap) return transformer;
  return { ...transformer, windings: windings.with(winding, { ...windings[winding], tap }) };
}
