import { type FaultType, NotObservableError, type Place } from '#domain';
import { block, complex } from '#numerics';
import { lineImpedance } from '../elements.js';
import type { Line, Monitor, Network, Transformer } from '../network.js';
import { type Link, type Reach, topologyOf } from '../topology.js';
import { type NodalModel, nodalModelOf } from './nodal-model.js';
import type { Section } from './section.js';

/** A section with a direction. A share of it runs from its near end. */
export interface Span {
  section: Section;
  /** The near end is `node2`. */
  flipped: boolean;
}

export interface ZoneSpan extends Span {
  /** From the monitor to the near end. */
  startM: number;
  /** The lines' series impedance over that way, and that of the section itself. */
  pathOhm: block.Matrix;
  ownOhm: block.Matrix;
  /** The nominal voltage here over that at the monitor. */
  voltageRatio: number;
}

export function placeOn({ section, flipped }: Span, distancePu: number): Place {
  return {
    line: section.line.name,
    offsetM: section.startM + (flipped ? 1 - distancePu : distancePu) * section.lengthM,
  };
}

/** The part of a network that a monitor's current feeds, as far as transformers pass a fault's type on unchanged. */
export class ForwardZone {
  readonly model: NodalModel;
  readonly spans: ZoneSpan[] = [];
  readonly reach: Reach;
  /** To the farthest place. */
  readonly extentM: number;
  /** Every bus ahead, also beyond transformers that shift the phases. */
  readonly fed: ReadonlyMap<string, number>;
  readonly hasSource: boolean;
  /** The nodes next to the monitor's, on either side of it. */
  readonly neighbours: number[];

  /** @param backwards Looks into everything else at the monitor's bus, with the current reversed. */
  constructor(
    readonly network: Network,
    readonly monitor: Monitor,
    readonly backwards: boolean,
  ) {
    const topology = topologyOf(network);
    const shifting = new Set(network.transformers.filter(shiftsPhase).map(({ name }) => name));
    const behind = new Set(
      topology.links(monitor.bus).filter(({ name }) => (name === monitor.element.name) === backwards),
    );
    const reachWithout = (barred: (link: Link) => boolean): Reach =>
      topology.reach([[monitor.bus, 0]], (link) => (behind.has(link) || barred(link) ? Infinity : link.lengthM));
    this.model = nodalModelOf(network);
    this.reach = reachWithout((link) => !link.line && shifting.has(link.name));
    this.fed = reachWithout(() => false).distanceM;
    this.hasSource = network.sources.some(({ bus }) => (bus === monitor.bus ? backwards : this.fed.has(bus)));
    this.listSpans(new Set([...behind].flatMap(({ line }) => line?.name ?? [])));
    this.extentM = this.spans.reduce((most, { startM, section }) => Math.max(most, startM + section.lengthM), 0);
    const node = this.model.node(monitor.bus);
    const { later } = this.model.pattern;
    this.neighbours = [...later[node], ...[...later.keys()].filter((other) => later[other].includes(node))];
  }

  spansFor(loop: { type: FaultType; canBeOn(line: Line): boolean }): ZoneSpan[] {
    const spans = this.spans.filter(({ section }) => loop.canBeOn(section.line));
    if (spans.length === 0)
      throw new NotObservableError(`no line ahead of ${this.monitor.name} can have a fault of type ${loop.type}`);
    return spans;
  }

  /** The spans on the shortest way to a bus, from the monitor on. */
  spansTo(bus: string): ZoneSpan[] {
    const lines = new Set<unknown>();
    for (let link = this.reach.back.get(bus); link; link = this.reach.back.get(link.toBus)) lines.add(link.line);
    return this.spans.filter(({ section }) => lines.has(section.line)).sort((a, b) => a.startM - b.startM);
  }

  private listSpans(linesBehind: ReadonlySet<string>): void {
    const { network, model, monitor, reach } = this;
    const powerS = complex(0, 2 * Math.PI * network.frequencyHz);
    const ohms = new Map(
      network.lines.map((line) => [line, block.matrix(lineImpedance(line, powerS, network.frequencyHz), line.phases)]),
    );
    const pathOhms = new Map([[monitor.bus, block.ZERO_MATRIX]]);
    const pathOhmTo = (bus: string): block.Matrix => {
      const steps: [string, Link][] = [];
      let known = bus;
      for (let link; !pathOhms.has(known) && (link = reach.back.get(known)); known = link.toBus)
        steps.push([known, link]);
      return steps.reduceRight(
        (total, [at, { line }]) => {
          const further = block.add(total, (line && ohms.get(line)) ?? block.ZERO_MATRIX);
          pathOhms.set(at, further);
          return further;
        },
        pathOhms.get(known) ?? block.ZERO_MATRIX,
      );
    };
    const voltsAt = (bus: string): number => network.buses[model.node(bus)].nominalVolts;
    for (const [line, lineOhm] of ohms) {
      const [to1M, to2M] = [line.bus1, line.bus2].map((bus) =>
        bus === monitor.bus && linesBehind.has(line.name) ? Infinity : (reach.distanceM.get(bus) ?? Infinity),
      );
      if (line.kind !== 'line' || Math.min(to1M, to2M) === Infinity) continue;
      const flipped = to2M < to1M;
      const nearBus = flipped ? line.bus2 : line.bus1;
      const sections = model.sectionsOf(line.name);
      const ownOhm = block.scale(lineOhm, 1 / sections.length);
      (flipped ? sections.toReversed() : sections).forEach((section, piece) => {
        const startM = Math.min(to1M, to2M) + piece * section.lengthM;
        const pathOhm = block.add(pathOhmTo(nearBus), ownOhm, piece);
        this.spans.push({
          section,
          flipped,
          startM,
          pathOhm,
          ownOhm,
          voltageRatio: voltsAt(nearBus) / voltsAt(monitor.bus),
        });
      });
    }
  }
}

function shiftsPhase({ windings }: Transformer): boolean {
  const isDelta = windings.map(({ coils: [{ from, to }] }) => from !== 'neutral' && to !== 'neutral');
  return isDelta.includes(true) && isDelta.includes(false);
}

const zones = new WeakMap<Network, Map<string, ForwardZone>>();

export function forwardZoneOf(network: Network, monitor: Monitor, backwards = false): ForwardZone {
  const known = zones.get(network) ?? new Map<string, ForwardZone>();
  const key = `${backwards} ${monitor.name}`;
  const zone = known.get(key) ?? new ForwardZone(network, monitor, backwards);
  zones.set(network, known.set(key, zone));
  return zone;
}
