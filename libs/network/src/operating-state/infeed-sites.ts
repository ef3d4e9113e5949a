import { groupBy } from '#domain';
import { block, type Complex, complex, conj, leastBy, mul, polar, sum } from '#numerics';
import { shuntAdmittance } from '../elements.js';
import type { Network, Shunt, ShuntLeg } from '../network.js';
import { topologyOf } from '../topology.js';

export interface Infeed {
  bus: string;
  /** The current that it is expected to draw, and one standard deviation of each error. Errors of one name go together. */
  respond(before: block.Vector, change: block.Vector): { mean: block.Vector; errors: [name: string, block.Vector][] };
}

/** Plant of one kind is gathered at this many buses, each of which costs a solution of the network. */
const MOST_SITES = 4;

/** A voltage or current is `pattern` times one phasor, which `read` gives back. */
interface Port {
  read: block.Vector;
  pattern: block.Vector;
  /** Its voltage over that from phase to neutral, and the number of phases that share its power. */
  voltsPu: number;
  phases: number;
}

function sequencePort(turn: number): Port {
  const shifts = [0, 1, 2].map((phase) => polar(1, (turn * 2 * Math.PI * phase) / 3));
  return {
    pattern: block.vector(shifts),
    read: block.scale(block.vector(shifts.map(conj)), 1 / 3),
    voltsPu: 1,
    phases: 3,
  };
}
export const [POSITIVE, NEGATIVE] = [sequencePort(-1), sequencePort(1)];

export function legPort({ from, to }: ShuntLeg): Port {
  const pattern = block.vector([0, 1, 2].map((phase) => complex(Number(phase === from) - Number(phase === to))));
  return { pattern, read: pattern, voltsPu: to === 'ground' ? 1 : Math.sqrt(3), phases: 1 };
}

export const drawnBy = ({ pattern }: Port, amps: Complex): block.Vector => block.scale(pattern, amps.re, amps.im);

/** The current of an admittance that acts on one port alone. */
export const through = (port: Port, siemens: Complex, volts: block.Vector): block.Vector =>
  drawnBy(port, mul(siemens, block.dot(port.read, volts)));

export const bothWays = (name: string, error: block.Vector): [string, block.Vector][] => [
  [name, error],
  [`${name} in quadrature`, block.scale(error, 0, 1)],
];

export function usesThreePhases(legs: readonly ShuntLeg[]): boolean {
  return (
    legs.length >= 3 && new Set(legs.flatMap(({ from, to }) => (to === 'ground' ? [from] : [from, to]))).size === 3
  );
}

export function admittanceOf(
  { frequencyHz }: Network,
  shunt: Shunt,
  s = complex(0, 2 * Math.PI * frequencyHz),
): block.Matrix {
  return block.matrix(shuntAdmittance(shunt, s, frequencyHz));
}

/** Splits plant by its distance from the source into groups of about equal size, each at the bus of its largest member. */
export function sitesOf<T extends { bus: string; size: number }>(
  network: Network,
  members: readonly T[],
): [largest: T, all: T[]][] {
  const { distanceM } = topologyOf(network).fromSource;
  const outwards = members
    .filter(({ bus, size }) => size > 0 && distanceM.has(bus))
    .sort((a, b) => (distanceM.get(a.bus) ?? 0) - (distanceM.get(b.bus) ?? 0));
  const total = sum(outwards.map(({ size }) => size));
  let passed = 0;
  const groups = groupBy(outwards, (member) =>
    outwards.length <= MOST_SITES
      ? member
      : Math.floor((MOST_SITES * ((passed += member.size) - member.size / 2)) / total),
  );
  return [...groups.values()].map((group) => [leastBy(group, ({ size }) => -size) ?? group[0], group]);
}
