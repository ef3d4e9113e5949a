// Star points, and the reactors and jumpers between them and the ground, form small networks of their own. With Z the
// impedance matrix of such a network at its star points, the mean of Z's mutual terms is the path that all share, and
// what a diagonal term has beyond that is the point's own link to it. This is exact for two points, or for a star of them.
import { groupBy, LimitError } from '#domain';
import type { Winding } from '#network';
import { abs, add, type Complex, complex, div, invertComplex, ONE, scale, squareMatrix, sub, ZERO } from '#numerics';

const GROUND = '';
/** Below this, a path is solid. */
const SOLID_OHM = 1e-4;
/** Keeps a solid branch invertible. */
const MIN_OHM = 1e-6;
/** Of one earthing network, and of the windings on it. A substation has a handful. */
const MAX_NODES = 24;

/** A node that is no phase, as `bus.4`. The ground is node 0 of every bus. */
export function nodeKey(bus: string, node: number): string {
  return node === 0 ? GROUND : `${bus.toLowerCase()}.${node}`;
}

export class Earthing {
  private readonly branches = new Map<string, { to: string; ohm: Complex }[]>();
  private readonly windings = new Map<string, Winding[]>();
  private readonly solid = new Set([GROUND]);

  constructor(private readonly file: string) {}

  join(one: string, other: string, ohm: Complex): void {
    for (const [from, to] of [
      [one, other],
      [other, one],
    ]) {
      if (from === GROUND || from === to) continue;
      if (to === GROUND && abs(ohm) === 0) this.solid.add(from);
      else if (!this.branches.get(from)?.push({ to, ohm })) this.branches.set(from, [{ to, ohm }]);
    }
  }

  /** Notes that a winding's star point is this node. `earthWindings` then gives it its earthing. */
  attach(node: string, winding: Winding): void {
    if (!this.windings.get(node)?.push(winding)) this.windings.set(node, [winding]);
  }

  hasWinding(node: string): boolean {
    return !this.solid.has(node) && this.windings.has(node);
  }

  /** From a node to the ground. Undefined when it floats. */
  ohmAt(node: string): Complex | undefined {
    if (this.solid.has(node)) return ZERO;
    const ohm = this.impedances(this.networkOf(node))?.[0][0];
    return ohm && abs(ohm) < SOLID_OHM ? ZERO : ohm;
  }

  earthWindings(): void {
    const networks = groupBy(this.windings.keys(), (node) =>
      this.solid.has(node) ? GROUND : this.networkOf(node).sort()[0],
    );
    for (const [name, points] of networks) {
      const windingsAt = (node: string): Winding[] => this.windings.get(node) ?? [];
      const count = points.flatMap(windingsAt).length;
      const { common, own } = name === GROUND ? { common: ZERO, own: [] } : this.starEquivalent(points);
      const isShared = count > 1 && !(common && abs(common) < SOLID_OHM);
      if (isShared && count > MAX_NODES)
        throw new LimitError(`more than ${MAX_NODES} windings share the star point ${name}`, this.file);
      points.forEach((node, index) => {
        // Each of n windings takes n times an impedance that they share.
        const link = neutralOf(scale(own[index] ?? ZERO, windingsAt(node).length));
        for (const winding of windingsAt(node)) {
          winding.neutral = !common ? 'isolated' : abs(common) < SOLID_OHM ? link : neutralOf(scale(common, count));
          if (isShared) winding.commonStar = { name, ...(typeof link !== 'string' && { link }) };
        }
      });
    }
  }

  private starEquivalent(points: string[]): { common?: Complex; own: Complex[] } {
    const nodes = this.networkOf(points[0]);
    const ohms = this.impedances(nodes);
    if (!ohms) return { own: [] };
    const at = points.map((point) => nodes.indexOf(point));
    const mutuals = at.length === 1 ? [ohms[0][0]] : at.flatMap((i) => at.filter((j) => j < i).map((j) => ohms[i][j]));
    const common = scale(mutuals.reduce(add), 1 / mutuals.length);
    return { common, own: at.map((i) => sub(ohms[i][i], common)) };
  }

  /** The nodes that branches join to one, that one first. */
  private networkOf(node: string): string[] {
    const nodes = new Set([node]);
    for (const member of nodes) {
      if (nodes.size > MAX_NODES)
        throw new LimitError(`the earthing of ${node} has more than ${MAX_NODES} nodes`, this.file);
      for (const { to } of this.branches.get(member) ?? []) if (!this.solid.has(to)) nodes.add(to);
    }
    return [...nodes];
  }

  private impedances(nodes: string[]): Complex[][] | undefined {
    const siemens = squareMatrix(nodes.length, () => ZERO);
    let isEarthed = false;
    nodes.forEach((node, i) => {
      for (const { to, ohm } of this.branches.get(node) ?? []) {
        const [branch, j] = [div(ONE, abs(ohm) < MIN_OHM ? complex(MIN_OHM) : ohm), nodes.indexOf(to)];
        siemens[i][i] = add(siemens[i][i], branch);
        if (j >= 0) siemens[i][j] = sub(siemens[i][j], branch);
        else isEarthed = true;
      }
    });
    return isEarthed ? invertComplex(siemens) : undefined;
  }
}

function neutralOf(ohm: Complex): Winding['neutral'] {
  return abs(ohm) < SOLID_OHM ? 'solid' : { resistanceOhm: ohm.re, reactanceOhm: ohm.im };
}
