// The healthy zone with each port closed by a conductance g and driven by J = I + g V from its measurements.
// If nothing else drew current, the ports would come out at the measured V. What they miss it by, y = Z_pp J - V,
// is therefore the fault's doing: y = Z_pf I_f.
import {
  type ConductorSpectra,
  Mesh,
  NodalMatrix,
  type NodalValues,
  type Piece,
  type Point,
  type SourceBranch,
  type Spectrum,
  addAt,
  conductorSpectra,
  shiftOf,
} from '#network/wideband';
import { ONE, exp, scale } from '#numerics';
import type { Channel, ZoneModel } from './zone-model.js';

/** Keeps a node solvable that nothing but capacitance or a winding ties to the ground. */
const LEAK_S = 1e-11;

export class Response {
  readonly mesh: Mesh;
  readonly matrix: NodalMatrix;
  /** By tap: its node, and the voltage at every node for one ampere into it. */
  readonly tapNodes: number[];
  readonly transfers: Spectrum[][];
  /** J, and the voltage that it gives at every node. */
  readonly injected: NodalValues = new Map();
  readonly open: Spectrum[];
  /** y, by tap. */
  readonly mismatch: Spectrum[];
  private readonly conductors = new Map<unknown, ConductorSpectra>();
  private readonly corrected = new Map<Channel, Spectrum>();

  constructor(
    readonly model: ZoneModel,
    readonly values: Float64Array,
    extra: readonly Point[],
  ) {
    const { all } = model.band;
    const one = all.constant(ONE);
    this.mesh = new Mesh(model.plan, extra);
    this.matrix = new NodalMatrix(all, this.mesh.nodeCount);
    this.tapNodes = model.taps.map((tap) => this.mesh.node(tap));
    for (const piece of this.mesh.pieces) this.stampPiece(piece);
    this.stampBranches();
    for (const site of model.plan.buses.map((bus) => this.mesh.bus(bus))) {
      const nodes = site.nodes.filter((node) => node !== undefined);
      // The lines of a bus may each join only some of its phases, and Z is wanted between all of them.
      if (site.pieces.some(({ line }) => model.plan.lines[line].phases.length === nodes.length)) continue;
      for (const row of nodes)
        for (const column of nodes) this.matrix.add(row, column, one, row === column ? LEAK_S : 0);
    }
    model.taps.forEach(({ closing, voltage, currents }, tap) => {
      const node = this.tapNodes[tap];
      this.matrix.add(node, node, closing, 1);
      addAt(all, this.injected, node, all.product(closing, this.measured(voltage)), 1);
      for (const current of currents) addAt(all, this.injected, node, this.measured(current), 1);
    });
    this.driveSources();
    this.matrix.factor();
    this.transfers = this.tapNodes.map((node) => this.matrix.solve(new Map([[node, one]])));
    this.open = this.matrix.solve(this.injected);
    this.mismatch = model.taps.map(({ voltage }, tap) =>
      all.addScaled(all.scaled(this.open[this.tapNodes[tap]], 1), this.measured(voltage), -1),
    );
  }

  /** A channel with its sign, corrected for its gain and clock. */
  measured(channel: Channel): Spectrum {
    const { all, s } = this.model.band;
    let spectrum = this.corrected.get(channel);
    if (spectrum !== undefined) return spectrum;
    spectrum = all.scaled(channel.spectrum, channel.sign * (1 + shiftOf(channel.gain, this.values)));
    const earlyS = shiftOf(channel.clock, this.values);
    if (earlyS !== 0)
      spectrum = all.product(
        spectrum,
        all.of((slot) => exp(scale(s[slot], earlyS))),
      );
    this.corrected.set(channel, spectrum);
    return spectrum;
  }

  conductorOf({ line }: Piece): ConductorSpectra {
    const conductor = this.model.conductors[line];
    const spectra = this.conductors.get(conductor) ?? conductorSpectra(this.model.band.all, conductor, this.values);
    this.conductors.set(conductor, spectra);
    return spectra;
  }

  lengthM({ line, fromM, toM }: Piece): number {
    return (toM - fromM) * (1 + shiftOf(this.model.lengths[line], this.values));
  }

  /** The nodes at the two ends of a piece. */
  endsOf({ line, from, to }: Piece): [number[], number[]] {
    const { phases } = this.model.plan.lines[line];
    return [phases.map((phase) => from.nodes[phase] as number), phases.map((phase) => to.nodes[phase] as number)];
  }

  private stampPiece(piece: Piece): void {
    const { all } = this.model.band;
    const { inverseZ, y, yzy } = this.conductorOf(piece);
    const l = this.lengthM(piece);
    const [near, far] = this.endsOf(piece);
    const [self, mutual] = [all.zero(), all.zero()];
    for (let row = 0; row < near.length; row++) {
      for (let column = 0; column <= row; column++) {
        const terms = [inverseZ[row][column], y[row][column], yzy[row][column]] as const;
        all.blend(self, ...terms, 1 / l, l / 3, -(l ** 3) / 45);
        all.blend(mutual, ...terms, -1 / l, l / 6, (-7 * l ** 3) / 360);
        this.matrix.add(near[row], near[column], self, 1);
        this.matrix.add(far[row], far[column], self, 1);
        this.matrix.add(near[row], far[column], mutual, 1);
        if (column < row) this.matrix.add(near[column], far[row], mutual, 1);
      }
    }
  }

  private stampBranches(): void {
    for (const { from, to, admittance, base, terms } of this.model.branches) {
      const weight = base + shiftOf(terms, this.values);
      if (weight === 0) continue;
      const first = this.mesh.node(from);
      this.matrix.add(first, first, admittance, weight);
      if (!to) continue;
      const second = this.mesh.node(to);
      this.matrix.add(second, second, admittance, weight);
      this.matrix.add(first, second, admittance, -weight);
    }
  }

  /** The current that a source's force drives through one of its branches, before that branch's weight. */
  driveOf({ drives }: SourceBranch): Spectrum {
    const { all } = this.model.band;
    return drives.reduce(
      (total, { current, base, terms }) => all.addScaled(total, current, base + shiftOf(terms, this.values)),
      all.zero(),
    );
  }

  private driveSources(): void {
    const { band, sources } = this.model;
    for (const branch of sources) {
      const [current, weight] = [this.driveOf(branch), branch.base + shiftOf(branch.terms, this.values)];
      addAt(band.all, this.injected, this.mesh.node(branch.from), current, weight);
      if (branch.to) addAt(band.all, this.injected, this.mesh.node(branch.to), current, -weight);
    }
  }
}
