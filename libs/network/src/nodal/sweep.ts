// Carries a monitor's voltages V and currents I to any place, on the supposition that the fault is there.
// With the monitor's bus held at V, and a current J drawn at the place:
//
//   I = Y V + H J      so that      J = H^-1 (I - Y V)      and      Vplace = G V - Z J
//
// On a radial feeder this is the downstream sweep with every lateral and load reduced to an admittance. In this
// form it also holds through regulators and round loops. It needs nothing of the network behind the monitor.
import { groupBy } from '#domain';
import { block, BlockFactors, type BlockMatrix, type Complex, ONE } from '#numerics';
import { generatorCorrections } from '../operating-state/generator-infeed.js';
import type { ForwardZone, Span } from './forward-zone.js';
import type { CurrentTerms } from './nodal-model.js';
import { endWeight, innerImpedance, type SectionEquations } from './section.js';

/** A monitor's measurement, split into what the healthy network explains and what it does not. */
export interface Excitation {
  volts: block.Vector;
  excessAmps: block.Vector;
  /** From the sources and the plant ahead of the monitor. */
  sourceVolts?: (node: number) => block.Vector;
}

export interface AtNode {
  volts: block.Vector;
  /** What leaves the network here. */
  faultAmps: block.Vector;
}

export interface Swept extends AtNode {
  /** What arrives from the monitor's side. */
  amps: block.Vector;
  /** What no current at this place can explain, on the phases that its line lacks. */
  unexplainedAmps: block.Vector;
  /** At the span's near end. */
  startVolts: block.Vector;
  startAmps: block.Vector;
}

const ONES = block.vector([ONE, ONE, ONE]);
/** Sets to zero the part of J that the monitor cannot see, such as a zero sequence beyond a delta winding. */
const RIDGE = block.scale(block.IDENTITY, 1e-10);

export class Sweep {
  /** Y. */
  readonly admittance: block.Matrix;
  private readonly node: number;
  private readonly terms: CurrentTerms;
  private readonly factors: BlockFactors;
  private readonly sections: SectionEquations[];
  /** G by node. */
  private readonly transfer: block.Matrix[];
  /** Z, and H transposed by node. */
  private faulted?: { impedance: BlockMatrix; distributionFactors: block.Matrix[] };

  private readonly impedancesTo = new Map<string, block.Matrix[]>();

  /** At power frequency unless `s` is given. Generators are as a change meets them, unless it is `preFault`. */
  constructor(
    readonly zone: ForwardZone,
    loadGain: block.Matrix,
    { s, preFault }: { s?: Complex; preFault?: boolean } = {},
  ) {
    const { model, monitor, neighbours, backwards } = zone;
    const node = (this.node = model.node(monitor.bus));
    const matrix = model.admittance(s, loadGain);
    for (const [bus, correction] of preFault ? [] : generatorCorrections(zone.network, s))
      matrix.add(model.node(bus), model.node(bus), correction);
    const own = model.monitorTerms(monitor, s);
    this.terms = backwards
      ? [
          ...[node, ...neighbours].map((other): CurrentTerms[number] => [other, matrix.at(node, other)]),
          ...own.map(([other, admittance]): CurrentTerms[number] => [other, block.scale(admittance, -1)]),
        ]
      : own;
    this.sections = model.equations(s).sections;
    this.factors = new BlockFactors(matrix, new Set([node]));
    this.transfer = this.factors.solve(neighbours.map((other) => [other, block.scale(matrix.at(other, node), -1)]));
    this.transfer[node] = block.IDENTITY;
    this.admittance = this.terms.reduce(
      (total, [other, term]) => block.mulAdd(total, term, this.transfer[other]),
      block.ZERO_MATRIX,
    );
  }

  /** @param sourceTurn Turns the model's sources into the measurement's frame. A change leaves it out: sources do not change. */
  excitation(volts: block.Vector, measuredAmps: block.Vector, sourceTurn?: Complex): Excitation {
    const amps = this.zone.backwards ? block.scale(measuredAmps, -1) : measuredAmps;
    let excessAmps = block.sub(amps, block.apply(this.admittance, volts));
    if (!sourceTurn || !this.zone.hasSource) return { volts, excessAmps };
    const injected = this.zone.model.sourceCurrents();
    const turned = block.scale(ONES, sourceTurn.re, sourceTurn.im);
    const sourceVolts = this.factors.solve(injected).map((columns) => block.apply(columns, turned));
    for (const [node, term] of this.terms) excessAmps = block.sub(excessAmps, block.apply(term, sourceVolts[node]));
    for (const [node, currents] of injected) {
      if (node === this.node && this.zone.backwards) excessAmps = block.add(excessAmps, block.apply(currents, turned));
    }
    return { volts, excessAmps, sourceVolts: (node) => sourceVolts[node] };
  }

  /** What currents that are drawn at buses add to an excitation, with the monitor's measurement held. */
  drawing(currents: readonly [bus: string, amps: block.Vector][]): Required<Excitation> {
    const drawn = [...groupBy(currents, ([bus]) => bus)].map(([bus, own]) => ({
      impedances: this.impedanceTo(bus),
      amps: own.reduce((total, [, amps]) => block.add(total, amps), block.ZERO_VECTOR),
    }));
    const sourceVolts = (node: number): block.Vector =>
      drawn.reduce(
        (total, { impedances, amps }) => block.sub(total, block.apply(impedances[node], amps)),
        block.ZERO_VECTOR,
      );
    const excessAmps = this.terms.reduce(
      (total, [node, term]) => block.sub(total, block.apply(term, sourceVolts(node))),
      block.ZERO_VECTOR,
    );
    return { volts: block.ZERO_VECTOR, excessAmps, sourceVolts };
  }

  /** The voltages at a bus, while the network is healthy or a fault draws `faultAmps` at a place. */
  voltsAt(
    bus: string,
    { volts, sourceVolts }: Excitation,
    fault?: [Span, distancePu: number, faultAmps: block.Vector],
  ): block.Vector {
    const node = this.zone.model.node(bus);
    const healthy = block.add(block.apply(this.transfer[node], volts), sourceVolts?.(node) ?? block.ZERO_VECTOR);
    if (!fault) return healthy;
    const [{ section, flipped }, distancePu, faultAmps] = fault;
    const [impedances, toNode2] = [this.impedanceTo(bus), flipped ? 1 - distancePu : distancePu];
    const impedance = block.add(
      block.scale(impedances[section.node1], 1 - toNode2),
      impedances[section.node2],
      toNode2,
    );
    return block.sub(healthy, block.applyTransposed(impedance, faultAmps));
  }

  equationsOf({ section }: Span): SectionEquations {
    return this.sections[section.index];
  }

  at(span: Span, distancePu: number): (excitation: Excitation) => Swept {
    const { section, flipped } = span;
    const [near, far] = flipped ? [section.node2, section.node1] : [section.node1, section.node2];
    const { impedance, distributionFactors } = (this.faulted ??= this.solveFaulted());
    const equations = this.equationsOf(span);
    const [nearWeight, farWeight] = [endWeight(equations, 1 - distancePu), endWeight(equations, distancePu)];
    const [nearFactor, farFactor] = [near, far].map((node) =>
      this.distributionFactorAt(span, node, distributionFactors),
    );
    const factor = block.mulAdd(block.mul(nearWeight, nearFactor), farWeight, farFactor);
    const faultAmpsOf = solverOf(factor, span);
    const across = impedance.at(near, far);
    const inner = distancePu === 0 || distancePu === 1 ? block.ZERO_MATRIX : innerImpedance(equations, distancePu);

    return ({ volts: monitorVolts, excessAmps, sourceVolts }) => {
      const faultAmps = faultAmpsOf(excessAmps);
      const [nearAmps, farAmps] = [
        block.applyTransposed(nearWeight, faultAmps),
        block.applyTransposed(farWeight, faultAmps),
      ];
      const voltsAt = (node: number, ownAmps: block.Vector, fromOtherEnd: block.Vector): block.Vector => {
        const driven = block.apply(this.transfer[node], monitorVolts);
        const drop = block.add(fromOtherEnd, block.apply(impedance.diagonal[node], ownAmps));
        return block.sub(sourceVolts ? block.add(driven, sourceVolts(node)) : driven, drop);
      };
      const startVolts = voltsAt(near, nearAmps, block.apply(across, farAmps));
      const endVolts = voltsAt(far, farAmps, block.applyTransposed(across, nearAmps));
      const volts = block.sub(
        block.add(block.apply(nearWeight, startVolts), block.apply(farWeight, endVolts)),
        block.apply(inner, faultAmps),
      );
      const startAmps = block.add(
        nearAmps,
        block.add(block.apply(equations.self, startVolts), block.apply(equations.mutual, endVolts)),
      );
      const amps = block.add(
        startAmps,
        block.apply(equations.admittance, block.add(startVolts, volts)),
        -distancePu / 2,
      );
      const unexplainedAmps = block.sub(excessAmps, block.applyTransposed(factor, faultAmps));
      return { volts, amps, faultAmps, unexplainedAmps, startVolts, startAmps };
    };
  }

  /** G V, Z and H at a place, for a caller that knows the fault's law and so need not solve for J. */
  faultedAt(
    span: Span,
    distancePu: number,
    { volts }: Excitation,
  ): { drivenVolts: block.Vector; ohms: block.Matrix; seen: block.Matrix } {
    const { section, flipped } = span;
    const { impedance, distributionFactors } = (this.faulted ??= this.solveFaulted());
    const equations = this.equationsOf(span);
    const nodes = flipped ? [section.node2, section.node1] : [section.node1, section.node2];
    const weights = [endWeight(equations, 1 - distancePu), endWeight(equations, distancePu)];
    const weighted = (at: (node: number) => block.Matrix): block.Matrix =>
      block.mulAdd(block.mul(weights[0], at(nodes[0])), weights[1], at(nodes[1]));
    const ohms = weighted((node) => block.transpose(weighted((other) => impedance.at(other, node))));
    return {
      drivenVolts: block.apply(
        weighted((node) => this.transfer[node]),
        volts,
      ),
      ohms: block.add(ohms, innerImpedance(equations, distancePu)),
      seen: block.transpose(weighted((node) => this.distributionFactorAt(span, node, distributionFactors))),
    };
  }

  /** At one of a span's two nodes, for a change. */
  atNode(span: Span, node: number, { volts, excessAmps }: Excitation): AtNode {
    const { impedance, distributionFactors } = (this.faulted ??= this.solveFaulted());
    const faultAmps = solverOf(this.distributionFactorAt(span, node, distributionFactors), span)(excessAmps);
    return {
      faultAmps,
      volts: block.sub(block.apply(this.transfer[node], volts), block.apply(impedance.diagonal[node], faultAmps)),
    };
  }

  /** A fault just past the current transformer draws all its current through it. */
  private distributionFactorAt({ section }: Span, node: number, distributionFactors: block.Matrix[]): block.Matrix {
    if (node !== this.node) return distributionFactors[node];
    return (section.line.name === this.zone.monitor.element.name) === this.zone.backwards
      ? block.ZERO_MATRIX
      : block.IDENTITY;
  }

  private impedanceTo(bus: string): block.Matrix[] {
    const impedances = this.impedancesTo.get(bus) ?? this.factors.solve([[this.zone.model.node(bus), block.IDENTITY]]);
    this.impedancesTo.set(bus, impedances);
    return impedances;
  }

  private solveFaulted(): NonNullable<Sweep['faulted']> {
    const distributionFactors = this.factors.solve(
      this.terms.map(([node, term]) => [node, block.scale(block.transpose(term), -1)]),
    );
    return { impedance: this.factors.inverse(), distributionFactors };
  }
}

/** Solves H J = excess by least squares, since a lateral has fewer phases than the monitor. */
function solverOf(transposed: block.Matrix, { section }: Span): (excessAmps: block.Vector) => block.Vector {
  const seen = block.transpose(transposed);
  const adjoint = block.transpose(seen, -1);
  const inverse = block.invert(block.mulAdd(RIDGE, adjoint, seen), section.line.phases);
  return (excessAmps) => block.apply(inverse, block.apply(adjoint, excessAmps));
}
