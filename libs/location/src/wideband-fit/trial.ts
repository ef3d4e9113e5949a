// A fault tried at one site f. With B the fault's free currents and L the same combinations at the first port:
//   i = (L Z_pf B)^-1 L y,    v = B^T (Z_fp J - Z_ff B i),    and the rest of y - Z_pf B i must be nil.
// Before the fault, every phase of the site is free. That is a plain sweep from the port, whatever lies beyond.
import { PHASES, type Phase } from '#domain';
import type { FaultLaw } from './fault-law.js';
import type { Site } from './mesh.js';
import type { Response } from './response.js';
import type { Spectra, Spectrum } from './spectra.js';
import { type SpectralMatrix, column, inner, invert, mix } from './spectral-matrix.js';
import type { Tap } from './zone-model.js';

export interface Outcome {
  /** By free current. The steady slots of the currents are undefined. */
  currents: Spectrum[];
  voltages: Spectrum[];
  /** The combinations of the ports' voltages that the fault does not explain. */
  unexplained: Spectrum[];
}

/** Rows over the taps, one for each combination that must be nil. */
export function idleRows(law: FaultLaw, taps: readonly Tap[]): number[][] {
  const first = law.idle.map((weights) => atFirstPort(weights, taps)).filter((row) => row.some(Boolean));
  return [...first, ...taps.filter(({ port }) => port > 0).map((tap) => taps.map((other) => Number(other === tap)))];
}

function atFirstPort(weights: readonly number[], taps: readonly Tap[]): number[] {
  return taps.map(({ port, phase }) => (port === 0 ? weights[phase] : 0));
}

export class Trial {
  readonly phases: Phase[];
  readonly nodes: number[];
  /** B, over the site's phases. */
  readonly shares: number[][];
  private readonly during: Elimination;
  private readonly before: Elimination;

  constructor(
    readonly response: Response,
    site: Site,
    law: FaultLaw,
    idle: number[][],
  ) {
    const { band, taps } = response.model;
    this.phases = PHASES.filter(
      (phase) => site.nodes[phase] !== undefined && taps.some((t) => t.port === 0 && t.phase === phase),
    );
    this.nodes = this.phases.map((phase) => site.nodes[phase] as number);
    this.shares = law.currents.map((weights) => this.phases.map((phase) => weights[phase]));
    const toTaps = response.transfers.map((transfer) => this.nodes.map((node) => transfer[node]));
    const own = this.nodes.map((row) => this.nodes.map((node) => response.matrix.impedance(row, node)));
    const driving = this.shares.map((weights) => this.nodes.map((_, at) => mix(band.all, weights, column(own, at))));
    const eliminate = (spectra: Spectra, free: number[][], rows: number[][]): Elimination => {
      const shares = free.map((weights) => this.phases.map((phase) => weights[phase]));
      const through = (matrix: SpectralMatrix): SpectralMatrix =>
        matrix.map((row) => shares.map((weights) => mix(spectra, weights, row)));
      return new Elimination(
        spectra,
        through(toTaps),
        through(driving),
        free.map((w) => atFirstPort(w, taps)),
        rows,
      );
    };
    this.during = eliminate(band.transient, law.currents, idle);
    this.before = eliminate(
      band.steady,
      this.phases.map((free) => PHASES.map((phase) => Number(phase === free))),
      [],
    );
  }

  /** For the measurements themselves. */
  outcome(): Outcome {
    const { open, mismatch, model } = this.response;
    const voltages = this.nodes.map((node) => open[node]);
    return this.outcomeOf(
      mismatch,
      this.shares.map((weights) => mix(model.band.all, weights, voltages)),
    );
  }

  /** For any y and open-circuit voltages, such as their changes with a parameter. */
  outcomeOf(mismatch: Spectrum[], open: Spectrum[]): Outcome {
    const voltages = open.map((voltage) => this.response.model.band.all.scaled(voltage, 1));
    const currents = this.during.currents(mismatch);
    this.during.subtractDrop(voltages, currents);
    this.before.subtractDrop(voltages, this.before.currents(mismatch));
    return { currents, voltages, unexplained: this.during.unexplained(mismatch, currents) };
  }

  /** What the site draws from each of its phases, in all slots. */
  drawn(): Spectrum[] {
    const { mismatch, model } = this.response;
    const { all, transient, steady } = model.band;
    const during = this.during.currents(mismatch);
    return this.before.currents(mismatch).map((before, at) => {
      const current = steady.addScaled(all.zero(), before, 1);
      this.shares.forEach((weights, free) => transient.addScaled(current, during[free], weights[at]));
      return current;
    });
  }
}

class Elimination {
  private readonly gain: SpectralMatrix;
  private readonly toIdle: SpectralMatrix;

  constructor(
    private readonly spectra: Spectra,
    toTaps: SpectralMatrix,
    private readonly drop: SpectralMatrix,
    private readonly solved: number[][],
    private readonly idle: number[][],
  ) {
    const combine = (rows: number[][]): SpectralMatrix =>
      rows.map((weights) => solved.map((_, free) => mix(spectra, weights, column(toTaps, free))));
    this.gain = invert(spectra, combine(solved));
    this.toIdle = combine(idle);
  }

  currents(mismatch: Spectrum[]): Spectrum[] {
    const seen = this.solved.map((weights) => mix(this.spectra, weights, mismatch));
    return this.gain.map((row) => inner(this.spectra, row, seen));
  }

  subtractDrop(voltages: Spectrum[], currents: Spectrum[]): void {
    this.subtract(voltages, this.drop, currents);
  }

  unexplained(mismatch: Spectrum[], currents: Spectrum[]): Spectrum[] {
    const rest = this.idle.map((weights) => this.spectra.scaled(mix(this.spectra, weights, mismatch), 1));
    this.subtract(rest, this.toIdle, currents);
    return rest;
  }

  private subtract(from: Spectrum[], matrix: SpectralMatrix, currents: Spectrum[]): void {
    matrix.forEach((row, at) =>
      row.forEach((entry, free) => this.spectra.addProduct(from[at], entry, currents[free], -1)),
    );
  }
}
