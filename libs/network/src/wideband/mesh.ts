import type { Phase } from '#domain';
import type { Line } from '../network.js';
import type { Terminal } from '../transformer.js';
import { spanM } from './conductors.js';

/** A point on one of the plan's lines, by its index. */
export interface Point {
  line: number;
  offsetM: number;
}

/** A bus, or a point inside a line. */
export interface Site {
  /** The node of each phase that it has. */
  nodes: (number | undefined)[];
  pieces: Piece[];
}

/** A length of line, short enough for the series of its two-port. */
export interface Piece {
  line: number;
  from: Site;
  to: Site;
  fromM: number;
  toM: number;
}

export interface MeshPlan {
  lines: readonly Line[];
  /** From the first port outwards. */
  buses: readonly string[];
  terminals: readonly Terminal[];
  /** By line. */
  longestPieceM: readonly number[];
}

/** Points closer than this are one site. */
const SAME_POINT_M = 0.01;

/** A network cut into sites and pieces. Its nodes are numbered from the far ends inwards, so a tree factors without fill. */
export class Mesh {
  readonly pieces: Piece[] = [];
  nodeCount = 0;
  private readonly buses = new Map<string, Site>();

  constructor(plan: MeshPlan, extra: readonly Point[]) {
    for (const bus of plan.buses) this.buses.set(bus, { nodes: [undefined, undefined, undefined], pieces: [] });
    plan.lines.forEach((line, index) => {
      const own = extra.filter((point) => point.line === index).map(({ offsetM }) => offsetM);
      this.addLine(line, index, offsetsAlong(spanM(line), plan.longestPieceM[index], own));
    });
    const marked = (site: Site, phases: readonly Phase[]): void => phases.forEach((phase) => (site.nodes[phase] = -1));
    for (const { line, from, to } of this.pieces) for (const site of [from, to]) marked(site, plan.lines[line].phases);
    for (const { bus, phase } of plan.terminals) marked(this.bus(bus), [phase]);

    const numbered = new Set<Site>();
    const number = (site: Site): void => {
      if (numbered.has(site)) return;
      numbered.add(site);
      site.nodes = site.nodes.map((node) => (node === undefined ? node : this.nodeCount++));
    };
    for (const name of plan.buses.toReversed()) {
      const bus = this.bus(name);
      number(bus);
      // Then the sites inside its lines, leading away from it.
      for (let piece of bus.pieces) {
        for (let site = otherEnd(piece, bus); isInside(site) && !numbered.has(site); site = otherEnd(piece, site)) {
          number(site);
          piece = site.pieces[site.pieces[0] === piece ? 1 : 0];
        }
      }
    }
  }

  bus(name: string): Site {
    return this.buses.get(name) as Site;
  }

  node({ bus, phase }: Terminal): number {
    return this.bus(bus).nodes[phase] as number;
  }

  /** The site nearest to a point. */
  siteAt({ line, offsetM }: Point): Site {
    const own = this.pieces.filter((piece) => piece.line === line);
    const piece = own.find(({ toM }) => toM >= offsetM) ?? own[own.length - 1];
    return offsetM - piece.fromM < piece.toM - offsetM ? piece.from : piece.to;
  }

  private addLine(line: Line, index: number, offsetsM: number[]): void {
    let from = this.bus(line.bus1);
    for (let at = 1; at < offsetsM.length; at++) {
      const last = at === offsetsM.length - 1;
      const to = last ? this.bus(line.bus2) : { nodes: [undefined, undefined, undefined], pieces: [] };
      const piece = { line: index, from, to, fromM: offsetsM[at - 1], toM: offsetsM[at] };
      for (const list of [this.pieces, from.pieces, to.pieces]) list.push(piece);
      from = to;
    }
  }
}

export function otherEnd(piece: Piece, site: Site): Site {
  return piece.from === site ? piece.to : piece.from;
}

function isInside({ pieces }: Site): boolean {
  return pieces.length === 2 && pieces[0].line === pieces[1].line;
}

function offsetsAlong(lengthM: number, longestM: number, wanted: number[]): number[] {
  const offsets = [0];
  for (const endM of [...wanted.filter((at) => at < lengthM - SAME_POINT_M).sort((a, b) => a - b), lengthM]) {
    const startM = offsets[offsets.length - 1];
    if (endM - startM < SAME_POINT_M && endM !== lengthM) continue;
    const count = Math.max(1, Math.ceil((endM - startM) / longestM));
    for (let step = 1; step < count; step++) offsets.push(startM + ((endM - startM) * step) / count);
    offsets.push(endM);
  }
  return offsets;
}
