// The shortest ways from the source form a tree. Its buses are numbered depth first, so that the buses which a line
// feeds have consecutive numbers, and "is upstream of" is a comparison of numbers.
import type { Line, Topology } from '#network';
import { sum } from '#numerics';
import { memoised } from '../memoise.js';

/** A line in the tree. One that closes a loop is two: the part that is reached from each of its ends. */
export interface TreeBranch {
  /** The number of its bus on the source's side. */
  near: number;
  /** The numbers of the buses that it feeds, `end` excluded. Half a loop's line feeds none, and sorts after `near`. */
  first: number;
  end: number;
  /** The distance from the source is `baseM + direction * offsetM`. */
  baseM: number;
  direction: 1 | -1;
}

export class FeederTree {
  /** The lines that are live and can fault. */
  readonly lines: Line[];
  readonly lengthM: number;
  /** From the source to the farthest place. */
  readonly farthestM: number;
  /** No line closes a loop. */
  readonly isRadial: boolean;
  private readonly branches = new Map<Line, TreeBranch[]>();

  constructor(topology: Topology) {
    const { back, distanceM } = topology.fromSource;
    const children = new Map<string, string[]>();
    for (const [bus, { toBus }] of back) if (!children.get(toBus)?.push(bus)) children.set(toBus, [bus]);
    const order: string[] = [];
    const stack = [topology.network.sources[0].bus];
    for (let bus = stack.pop(); bus !== undefined; bus = stack.pop()) {
      order.push(bus);
      stack.push(...(children.get(bus) ?? []));
    }
    const numbers = new Map(order.map((bus, number) => [bus, number]));
    const sizes = order.map(() => 1);
    for (let number = order.length - 1; number > 0; number--)
      sizes[numbers.get(back.get(order[number])?.toBus ?? '') ?? 0] += sizes[number];

    let farthestM = 0;
    for (const line of topology.network.lines) {
      const ends = [line.bus1, line.bus2];
      const sides = ends.flatMap((bus, side): TreeBranch[] => {
        const [near, far] = [numbers.get(bus), numbers.get(ends[1 - side]) ?? 0];
        if (near === undefined || back.get(bus)?.line === line) return [];
        const [first, end] = back.get(ends[1 - side])?.line === line ? [far, far + sizes[far]] : [near + 0.5, near];
        return [{ near, first, end, baseM: (distanceM.get(bus) ?? 0) + side * line.lengthM, direction: side ? -1 : 1 }];
      });
      if (sides.length === 0 || !line.closed) continue;
      this.branches.set(line, sides);
      farthestM = Math.max(farthestM, (line.lengthM + sum(ends.map((bus) => distanceM.get(bus) ?? 0))) / 2);
    }
    this.farthestM = farthestM;
    this.isRadial = [...this.branches.values()].every((sides) => sides.length === 1);
    this.lines = [...this.branches.keys()].filter(({ kind, lengthM }) => kind === 'line' && lengthM > 0);
    this.lengthM = sum(this.lines.map(({ lengthM }) => lengthM));
  }

  /** Undefined on a line that the source does not reach. */
  branchAt(line: Line, offsetM: number): TreeBranch | undefined {
    const [one, other] = this.branches.get(line) ?? [];
    return other && distanceOn(other, offsetM) < distanceOn(one, offsetM) ? other : one;
  }
}

export const feederTreeOf = memoised((topology: Topology) => new FeederTree(topology));

export function distanceOn({ baseM, direction }: TreeBranch, offsetM: number): number {
  return baseM + direction * offsetM;
}

/** Whether `upper` is `lower`, or lies on the way to it from the source. */
export function feeds(upper: TreeBranch, lower: TreeBranch): boolean {
  return upper === lower || (upper.first <= lower.near && lower.near < upper.end);
}
