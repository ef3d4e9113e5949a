import type { Line, Topology } from '#network';
import { memoised } from '../methods/memoise.js';

/** Whether one of two lines lies on the shortest way from the source to the other. */
export type OnOnePath = (a: Line, b: Line) => boolean;

/** Buses are numbered depth first, so that those which a line feeds have one run of numbers. */
export const ancestryOf = memoised((topology: Topology): OnOnePath => {
  const { back } = topology.fromSource;
  const order: string[] = [];
  const children = new Map<string, string[]>();
  for (const [bus, { toBus }] of back) if (!children.get(toBus)?.push(bus)) children.set(toBus, [bus]);
  const stack = [topology.network.sources[0].bus];
  for (let bus = stack.pop(); bus !== undefined; bus = stack.pop()) {
    order.push(bus);
    for (const child of children.get(bus) ?? []) stack.push(child);
  }
  const numbers = new Map(order.map((bus, number) => [bus, number]));
  const sizes = order.map(() => 1);
  const runs = new Map<Line, [first: number, end: number]>();
  for (let number = order.length - 1; number > 0; number--) {
    const link = back.get(order[number]);
    sizes[numbers.get(link?.toBus ?? '') ?? 0] += sizes[number];
    if (link?.line) runs.set(link.line, [number, number + sizes[number]]);
  }
  const feeds = (line: Line, other: Line): boolean => {
    const [first, end] = runs.get(line) ?? [0, 0];
    const own = runs.get(other);
    if (own) return first <= own[0] && own[0] < end;
    // A line that closes a loop is reached from both its ends.
    return [other.bus1, other.bus2].some((bus) => {
      const number = numbers.get(bus) ?? -1;
      return first <= number && number < end;
    });
  };
  return (a, b) => a === b || feeds(a, b) || feeds(b, a);
});
