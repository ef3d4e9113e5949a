import { type Phase, PHASES } from '#domain';
import type { ShuntLeg } from '#network';
import { abs, add, type Complex, div, mul, ONE, scale, ZERO } from '#numerics';
import { type BusNames, type Connection, phaseOf } from './buses.js';
import type { Element } from './circuit.js';
import { type Earthing, nodeKey } from './earthing.js';

/** How a load, capacitor, reactor or generator is wired. */
export interface Wiring extends Connection {
  phases: number;
  delta: boolean;
  /** The rated voltage across one leg. */
  legVolts: number;
}

export function readWiring(element: Element, { buses }: { buses: BusNames }): Wiring {
  const phases = element.last('phases')?.count(3) ?? 3;
  const delta = element.last('conn')?.isDelta() ?? false;
  const volts = (element.last('kv')?.positive() ?? 12.47) * 1e3;
  const connection = buses.connect(element.required('bus1'), phases, phases + 1);
  return { ...connection, phases, delta, legVolts: delta || phases === 1 ? volts : volts / Math.sqrt(3) };
}

/** The shunts whose star point is a node of its own, until all that meet there are known. */
export class StarPoints {
  private readonly byNode = new Map<string, { phase: Phase; siemens: Complex; legs: ShuntLeg[] }[]>();

  /** Equal legs of this admittance. Those that end on a star point's node are filled in by `reduce`. */
  legsOf({ bus, nodes, phases, delta }: Wiring, siemens: Complex): ShuntLeg[] {
    const ends = nodes.slice(0, phases);
    const pairs = ends.map((node, index) => [
      node,
      delta ? nodes[phases === 3 ? (index + 1) % 3 : index + 1] : nodes[phases],
    ]);
    const legs: ShuntLeg[] = [];
    for (const pair of pairs) {
      const [from, to] = pair.flatMap((node) => phaseOf(node) ?? []);
      const starPoint = pair.find((node) => node > 3);
      if (from === undefined || from === to) continue;
      if (starPoint === undefined) legs.push(legOf(from, to ?? 'ground', siemens));
      else {
        const [node, arm] = [nodeKey(bus, starPoint), { phase: from, siemens, legs }];
        if (!this.byNode.get(node)?.push(arm)) this.byNode.set(node, [arm]);
      }
    }
    return legs;
  }

  /** The star-mesh transformation: arms y_i and y_j that meet at a node whose admittances sum to Y leave y_i y_j / Y between them. */
  reduce(earthing: Earthing): void {
    for (const [node, arms] of this.byNode) {
      const earthingOhm = earthing.ohmAt(node);
      const isSolid = earthingOhm !== undefined && abs(earthingOhm) === 0;
      const byPhase = PHASES.map((phase) =>
        arms.reduce((total, arm) => (arm.phase === phase ? add(total, arm.siemens) : total), ZERO),
      );
      const toGround = earthingOhm && !isSolid ? div(ONE, earthingOhm) : ZERO;
      const total = byPhase.reduce(add, toGround);
      for (const { phase, siemens, legs } of arms) {
        const others = PHASES.filter((other) => other !== phase);
        if (isSolid) legs.push(legOf(phase, 'ground', siemens));
        else if (abs(total) === 0) for (const other of others) addLeg(legs, phase, other, ZERO);
        else if (earthing.hasWinding(node)) {
          // A transformer's star point stays at the mean of the phases, and returns a third of the current through each.
          const shares: [Phase, Phase, number][] = [
            [phase, others[0], 2 / 9],
            [phase, others[1], 2 / 9],
            [others[0], others[1], -1 / 9],
          ];
          for (const [from, to, share] of shares) addLeg(legs, from, to, scale(siemens, share));
        } else {
          // Each pair of phases is met from both sides, so each side takes half.
          for (const other of others.filter((one) => abs(byPhase[one]) > 0))
            addLeg(legs, phase, other, scale(div(mul(siemens, byPhase[other]), total), 0.5));
          if (earthingOhm) addLeg(legs, phase, 'ground', div(mul(siemens, toGround), total));
        }
      }
    }
  }
}

function legOf(from: Phase, to: ShuntLeg['to'], { re, im }: Complex): ShuntLeg {
  return { from, to, conductanceS: re, susceptanceS: im };
}

function addLeg(legs: ShuntLeg[], from: Phase, to: ShuntLeg['to'], siemens: Complex): void {
  const twin = legs.find((leg) => (leg.from === from && leg.to === to) || (leg.from === to && leg.to === from));
  if (!twin) return void legs.push(legOf(from, to, siemens));
  twin.conductanceS += siemens.re;
  twin.susceptanceS += siemens.im;
}
