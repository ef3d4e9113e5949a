import { BoundedMap } from '#domain';
import { block, BlockMatrix, BlockPattern, clamp, type Complex, complex, squareMatrix, sum, ZERO } from '#numerics';
import { shuntAdmittance, sourceEmfs, sourceImpedance } from '../elements.js';
import { groundTravelTimeS } from '../line-waves.js';
import type { Line, Monitor, Network, Source, Transformer } from '../network.js';
import { bankAdmittance, banksOf } from '../transformer.js';
import { type Section, sectionEquations, type SectionEquations } from './section.js';

/** A current as a sum over nodes of a matrix times the node's voltages. */
export type CurrentTerms = [node: number, admittance: block.Matrix][];

export interface NodalEquations {
  /** Everything but the loads. Sources are their impedances. */
  withoutLoads: BlockMatrix;
  loads: Map<number, block.Matrix>;
  /** Indexed like the model's sections. */
  sections: SectionEquations[];
}

/** Sections span at most this angle at the highest frequency in use, which keeps their power series within 0.1 %. */
const SECTION_RAD = 0.5;
const HIGHEST_HZ = 3000;
const MAX_PIECES = 64;
/** A network of few lines is cut into at least this many sections, so that a search sees each turn of a curve. */
const MIN_SECTIONS = 8;
/** To ground at every node, so that absent phases and dead islands have a voltage. */
const LEAK = block.scale(block.IDENTITY, 1e-11);
const MAX_FREQUENCIES_KEPT = 16;

/** A network as three-phase nodes: its buses, and the points at which long lines are cut into sections. */
export class NodalModel {
  readonly sections: Section[] = [];
  readonly pattern: BlockPattern;
  private readonly nodes: Map<string, number>;
  private readonly sectionsByLine = new Map<string, Section[]>();
  private readonly banks = new Map<Transformer, Transformer[]>();
  private readonly equationsByFrequency = new BoundedMap<string, NodalEquations>(MAX_FREQUENCIES_KEPT);

  constructor(readonly network: Network) {
    this.nodes = new Map(network.buses.map(({ name }, node) => [name, node]));
    let nodeCount = network.buses.length;
    const totalM = sum(network.lines.map(({ lengthM }) => lengthM));
    for (const line of network.lines.filter(({ closed }) => closed)) {
      const pieces = piecesOf(line, totalM);
      const lengthM = line.lengthM / pieces;
      for (let piece = 0, node1 = this.node(line.bus1); piece < pieces; piece++) {
        const node2 = piece === pieces - 1 ? this.node(line.bus2) : nodeCount++;
        this.sections.push({ index: this.sections.length, line, node1, node2, startM: piece * lengthM, lengthM });
        node1 = node2;
      }
      this.sectionsByLine.set(line.name.toLowerCase(), this.sections.slice(-pieces));
    }
    const coupled = banksOf(network.transformers).flatMap((bank) => {
      for (const transformer of bank) this.banks.set(transformer, bank);
      const nodes = bank.flatMap(({ windings }) => windings.map(({ bus }) => this.node(bus)));
      return nodes.flatMap((one) => nodes.map((other) => [one, other] as const));
    });
    this.pattern = new BlockPattern(nodeCount, [
      ...this.sections.map(({ node1, node2 }) => [node1, node2] as const),
      ...coupled,
    ]);
  }

  node(bus: string): number {
    const node = this.nodes.get(bus);
    if (node === undefined) throw new Error(`the network has no bus ${bus}`);
    return node;
  }

  /** From `bus1` to `bus2`. Empty for a line that is open or unknown. */
  sectionsOf(lineName: string): readonly Section[] {
    return this.sectionsByLine.get(lineName.toLowerCase()) ?? [];
  }

  /** At power frequency unless `s` is given. */
  equations(s = this.powerS): NodalEquations {
    return this.equationsByFrequency.getOrCreate(`${s.re} ${s.im}`, () => this.assemble(s));
  }

  /** The whole admittance matrix. Each load's admittance Y becomes G Y G, so a gain of g on all phases scales it by g^2. */
  admittance(s = this.powerS, loadGain: block.Matrix = block.IDENTITY): BlockMatrix {
    const { withoutLoads, loads } = this.equations(s);
    const matrix = withoutLoads.copy();
    for (const [node, load] of loads)
      matrix.diagonal[node] = block.mulAdd(matrix.diagonal[node], loadGain, block.mul(load, loadGain));
    return matrix;
  }

  /** The sources' Norton currents at power frequency, each on the diagonal of a block. */
  sourceCurrents(): [node: number, currents: block.Matrix][] {
    return this.network.sources.map((source) => {
      const volts = [ZERO, ZERO, ZERO];
      sourceEmfs(source).forEach((emf, index) => (volts[source.phases[index]] = emf));
      return [
        this.node(source.bus),
        block.diagonal(block.apply(this.sourceAdmittance(source, this.powerS), block.vector(volts))),
      ];
    });
  }

  /** The section that carries a monitor's current, when its element is a closed line. */
  monitoredSection({ bus, element }: Monitor): Section | undefined {
    if (element.kind !== 'line') return undefined;
    const node = this.node(bus);
    return this.sectionsOf(element.name).find(({ node1, node2 }) => node1 === node || node2 === node);
  }

  /** The current from a monitor's bus into its element, when that is healthy. */
  monitorTerms(monitor: Monitor, s = this.powerS): CurrentTerms {
    const node = this.node(monitor.bus);
    const section = this.monitoredSection(monitor);
    if (section) {
      const { self, mutual } = this.equations(s).sections[section.index];
      return [
        [node, self],
        [section.node1 === node ? section.node2 : section.node1, mutual],
      ];
    }
    if (monitor.element.kind !== 'transformer') return [];
    const transformer = this.network.transformers.find(({ name }) => name === monitor.element.name);
    const blocks = transformer ? this.transformerBlocks(transformer, s) : [];
    return blocks.filter(([row]) => row === node).map(([, column, admittance]) => [column, admittance]);
  }

  private get powerS(): Complex {
    return complex(0, 2 * Math.PI * this.network.frequencyHz);
  }

  private assemble(s: Complex): NodalEquations {
    const { frequencyHz, shunts, sources, transformers } = this.network;
    const withoutLoads = new BlockMatrix(this.pattern, Array<block.Matrix>(this.pattern.size).fill(LEAK));
    const sections = [...this.sectionsByLine.values()].flatMap((pieces) => {
      const equations = sectionEquations(pieces[0].line, pieces.length, s, frequencyHz);
      return pieces.map(({ node1, node2 }) => {
        withoutLoads.add(node1, node1, equations.self);
        withoutLoads.add(node2, node2, equations.self);
        withoutLoads.add(node1, node2, equations.mutual);
        return equations;
      });
    });
    for (const [row, column, admittance] of transformers.flatMap((transformer) =>
      this.transformerBlocks(transformer, s),
    )) {
      if (row <= column) withoutLoads.add(row, column, admittance);
    }
    for (const source of sources)
      withoutLoads.add(this.node(source.bus), this.node(source.bus), this.sourceAdmittance(source, s));
    const loads = new Map<number, block.Matrix>();
    for (const shunt of shunts) {
      const node = this.node(shunt.bus);
      const admittance = block.matrix(shuntAdmittance(shunt, s, frequencyHz));
      if (shunt.kind === 'load') loads.set(node, block.add(loads.get(node) ?? block.ZERO_MATRIX, admittance));
      else withoutLoads.add(node, node, admittance);
    }
    return { withoutLoads, loads, sections };
  }

  private sourceAdmittance(source: Source, s: Complex): block.Matrix {
    return block.invert(
      block.matrix(sourceImpedance(source, s, this.network.frequencyHz), source.phases),
      source.phases,
    );
  }

  /** Its currents from the voltages at its buses, and at those of any that share a star point with it. */
  transformerBlocks(transformer: Transformer, s = this.powerS): [row: number, column: number, block.Matrix][] {
    const { terminals, matrix } = bankAdmittance(
      this.banks.get(transformer) ?? [transformer],
      s,
      this.network.frequencyHz,
      transformer,
    );
    const buses = [...new Set(terminals.map(({ bus }) => bus))];
    const indices = buses.map((bus) =>
      [0, 1, 2].map((phase) => terminals.findIndex((one) => one.bus === bus && one.phase === phase)),
    );
    return buses.flatMap((rowBus, row) =>
      buses.map((columnBus, column): [number, number, block.Matrix] => [
        this.node(rowBus),
        this.node(columnBus),
        block.matrix(squareMatrix(3, (i, j) => matrix[indices[row][i]]?.[indices[column][j]] ?? ZERO)),
      ]),
    );
  }
}

function piecesOf({ lengthM, inductanceH, capacitanceF }: Line, totalM: number): number {
  if (lengthM === 0) return 1;
  const angleRad = 2 * Math.PI * HIGHEST_HZ * groundTravelTimeS({ inductanceH, capacitanceF });
  return clamp(Math.ceil(Math.max(angleRad / SECTION_RAD, (MIN_SECTIONS * lengthM) / totalM)), 1, MAX_PIECES);
}

const models = new WeakMap<Network, NodalModel>();

export function nodalModelOf(network: Network): NodalModel {
  const model = models.get(network) ?? new NodalModel(network);
  models.set(network, model);
  return model;
}
