// Bewley's lattice. A wave a that reaches a node over a span of surge admittance Y raises it by v = 2 a Y / sum(Y);
// v runs on into every other span and v - a runs back. A fault draws on the sum of both modes, and so mixes them.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import type { Line, Monitor } from '#network';
import { sum } from '#numerics';
import type { ArrivalSet } from '../fronts/arrival-set.js';

export interface LatticeFault {
  line: Line;
  offsetM: number;
  /** The fraction of an incident phase voltage that the fault takes away: 1 when bolted. */
  depth: number;
  /** One phase to ground, which parts its waves between the modes. */
  singlePhase: boolean;
}

export interface LatticeCase {
  fault?: LatticeFault;
  /** Whether the waves begin at the fault, or at the monitor's breaker. */
  launch: 'fault' | 'breaker';
  /** What stands at the monitor's bus, and at the other stations, beside the modelled lines: in surge admittances. */
  ownStation: number;
  otherStations: number;
  quantity: 'voltage' | 'current';
  spanS: number;
}

export interface LatticeFront {
  timeS: number;
  height: number;
}

interface Node {
  spans: Span[];
  station: 'own' | 'other' | 'capacitor' | undefined;
  /** The aerial time to the monitor, below which nothing from here can arrive. */
  toMonitorS: number;
}

/** Index 0 is the aerial mode and 1 the ground mode. */
interface Span {
  line: Line;
  ends: [Node, Node];
  timeS: number[];
  admittanceS: number[];
}

interface Wave {
  span: Span;
  to: Node;
  mode: number;
  height: number;
  timeS: number;
}

const LEAST_HEIGHT = 0.015;
const MOST_WAVES = 3000;
/** To a front, a capacitor bank is a short circuit. */
const CAPACITOR_ADMITTANCES = 50;

/** The fronts that one monitor would see. */
export class Lattice {
  private readonly spans = new Map<Line, Span>();
  private readonly monitorNode: Node;
  private readonly groundDisperses: boolean;
  private readonly watched: Line | undefined;

  constructor(arrivalSet: ArrivalSet, monitor: Monitor) {
    const { faultCase, paths } = arrivalSet;
    const { network, topology } = faultCase;
    this.groundDisperses = arrivalSet.groundDisperses;
    const nodes = new Map<string, Node>();
    const nodeOf = (bus: string): Node => {
      const known = nodes.get(bus);
      if (known) return known;
      const node: Node = { spans: [], station: undefined, toMonitorS: paths.way({ bus }, monitor.bus, 'aerial').timeS };
      // Switches and transformers take no time to cross, so the buses that they join are one node.
      const joined = new Set([bus]);
      for (const member of joined) {
        nodes.set(member, node);
        for (const link of topology.links(member))
          if (link.line?.kind !== 'line' || link.lengthM === 0) joined.add(link.toBus);
      }
      return node;
    };
    for (const line of arrivalSet.lines) {
      const modes = [paths.of(line).aerial, paths.of(line).ground];
      const ends: Span['ends'] = [nodeOf(line.bus1), nodeOf(line.bus2)];
      const span = {
        line,
        ends,
        timeS: modes.map((mode) => mode.timeS),
        admittanceS: modes.map((mode) => 1 / mode.surgeOhm),
      };
      this.spans.set(line, span);
      for (const end of ends) end.spans.push(span);
    }
    // A load at a dead end may draw a front as a station does.
    const loadedEnds = network.shunts.filter(({ bus }) => topology.links(bus).length === 1);
    for (const { bus } of [...network.sources, ...network.monitors, ...loadedEnds]) nodeOf(bus).station = 'other';
    for (const { bus, kind } of network.shunts) if (kind === 'capacitor') nodeOf(bus).station = 'capacitor';
    this.monitorNode = nodeOf(monitor.bus);
    this.monitorNode.station = 'own';
    const named = topology.line(monitor.element.name);
    this.watched = (this.monitorNode.spans.find((span) => span.line === named) ?? this.monitorNode.spans[0])?.line;
  }

  /** The admittance of the monitor's bus to a wave on the monitored line, from the other modelled lines alone. */
  get neighbourAdmittances(): number {
    const own = this.watched && this.spans.get(this.watched);
    return own ? sum(this.monitorNode.spans.map((span) => span.admittanceS[0])) / own.admittanceS[0] - 1 : 0;
  }

  get surgeOhm(): number | undefined {
    const own = this.watched && this.spans.get(this.watched);
    return own && 1 / own.admittanceS[0];
  }

  /** Aerial fronts in order of time. */
  fronts(scene: LatticeCase): LatticeFront[] {
    const { fault, launch, spanS } = scene;
    const whole = fault && this.spans.get(fault.line);
    const faultNode = whole && split(whole, fault.offsetM / fault.line.lengthM);
    const cut =
      faultNode &&
      whole.ends.map(({ spans }, side) => spans.map((span) => (span === whole ? faultNode.spans[side] : span)));
    const spansAt = (node: Node): Span[] => {
      if (cut && node === whole.ends[0]) return cut[0];
      return cut && node === whole.ends[1] ? cut[1] : node.spans;
    };
    const lastS = spanS + (launch === 'fault' && faultNode ? faultNode.toMonitorS : 0);
    const fronts: LatticeFront[] = [];
    const waves: Wave[] = [];
    const send = (span: Span, from: Node, mode: number, height: number, timeS: number): void => {
      const to = span.ends[span.ends[0] === from ? 1 : 0];
      const arrivalS = timeS + span.timeS[mode];
      if (Math.abs(height) < LEAST_HEIGHT || arrivalS + to.toMonitorS > lastS || (mode === 1 && this.groundDisperses))
        return;
      waves.push({ span, to, mode, height, timeS: arrivalS });
    };
    const fractions = fault && whole ? modeFractions(fault, whole) : [];

    if (launch === 'breaker') {
      for (const span of spansAt(this.monitorNode))
        if (span.line === this.watched) send(span, this.monitorNode, 0, 1, 0);
      // A voltage taken on the bus dips as the line's rises, so only a current is sure to show the launch as it is.
      fronts.push({ timeS: 0, height: 1 });
    } else if (faultNode) {
      for (const span of faultNode.spans)
        fractions.forEach((fraction, mode) => send(span, faultNode, mode, fraction / fractions[0], 0));
    }
    for (let next = 0; next < waves.length && next < MOST_WAVES; next++) {
      const { span: over, to, mode, height, timeS } = waves[next];
      const spans = spansAt(to);
      if (fault && to === faultNode) {
        for (const span of spans) {
          for (let out = 0; out < fractions.length; out++) {
            const passing = span !== over && out === mode ? height : 0;
            send(span, to, out, passing - fault.depth * fractions[out] * height, timeS);
          }
        }
        continue;
      }
      let totalS = stationAdmittances(to, scene) * spans[0].admittanceS[mode];
      for (const span of spans) totalS += span.admittanceS[mode];
      const volts = (2 * height * over.admittanceS[mode]) / totalS;
      for (const span of spans) send(span, to, mode, span === over ? volts - height : volts, timeS);
      if (to !== this.monitorNode || mode !== 0) continue;
      fronts.push({
        timeS,
        height: scene.quantity === 'current' && over.line === this.watched ? volts - 2 * height : volts,
      });
    }
    return fronts.sort((a, b) => a.timeS - b.timeS);
  }
}

/** A node on a span. The network's own nodes are left as they are, to serve the next trial place. */
function split(whole: Span, fraction: number): Node {
  const parts = [fraction, 1 - fraction];
  const toMonitorS = Math.min(...whole.ends.map((end, side) => end.toMonitorS + parts[side] * whole.timeS[0]));
  const node: Node = { spans: [], station: undefined, toMonitorS };
  node.spans = whole.ends.map((end, side) => ({
    line: whole.line,
    ends: [end, node],
    timeS: whole.timeS.map((timeS) => parts[side] * timeS),
    admittanceS: whole.admittanceS,
  }));
  return node;
}

/** A current in one phase makes aerial and ground voltages on it in the ratio 2 Z1 to Z0. */
function modeFractions({ singlePhase, line }: LatticeFault, { admittanceS: [aerial, ground] }: Span): number[] {
  const aerialFraction = singlePhase && line.phases.length > 1 ? (2 * ground) / (2 * ground + aerial) : 1;
  return [aerialFraction, 1 - aerialFraction];
}

function stationAdmittances({ station }: Node, scene: LatticeCase): number {
  if (station === 'capacitor') return CAPACITOR_ADMITTANCES;
  return station === 'own' ? scene.ownStation : station === 'other' ? scene.otherStations : 0;
}
