// A fault tried at one site f, with free currents i that draw B i from its phases. Two ways lead to i:
//   swept from the first port, whatever the fault is like:   i = (B^T Z_pf B)^-1 B^T y
//   driven through the fault's resistances R by a source w:  i = (B^T Z_ff B + R)^-1 (B^T Z_fp J + w)
// Before the fault every phase of the site is swept, which gives its voltage whatever lies beyond.
import { PHASES, type Phase } from '#domain';
import {
  type Site,
  type Spectra,
  type SpectralMatrix,
  type Spectrum,
  column,
  inner,
  invert,
  mix,
  subtractProduct,
} from '#network/wideband';
import { ONE } from '#numerics';
import { type FaultLaw, only } from './fault-law.js';
import type { Response } from '../model/response.js';

/** What the healthy zone gives, or its change with a parameter. */
export interface OpenState {
  /** y, by terminal. */
  mismatch: Spectrum[];
  /** B^T Z_fp J, by free current. */
  voltages: Spectrum[];
}

/** Some currents drawn at the site: their effect on the terminals and on the fault's voltages, and how the first port sees them. */
interface Draw {
  spectra: Spectra;
  toTerminals: SpectralMatrix;
  drop: SpectralMatrix;
  seen: number[][];
  sweep?: SpectralMatrix;
}

export class FaultCircuit {
  readonly nodes: number[];
  /** B, over the site's phases. */
  readonly incidence: number[][];
  readonly open: OpenState;
  private readonly during: Draw;
  private readonly before: Draw;

  constructor(
    readonly response: Response,
    site: Site,
    law: FaultLaw,
  ) {
    const { band, terminals } = response.model;
    const atFirstPort = (phase: Phase): boolean =>
      terminals.some((terminal) => terminal.port === 0 && terminal.phase === phase);
    const phases = PHASES.filter((phase) => site.nodes[phase] !== undefined && atFirstPort(phase));
    this.nodes = phases.map((phase) => site.nodes[phase] as number);
    this.incidence = law.currents.map((weights) => phases.map((phase) => weights[phase]));
    const driving = (values: Spectrum[]): Spectrum[] => this.incidence.map((weights) => mix(band.all, weights, values));
    this.open = { mismatch: response.mismatch, voltages: driving(this.nodes.map((node) => response.open[node])) };

    const toTerminals = response.transfers.map((transfer) => this.nodes.map((node) => transfer[node]));
    const byPhase = this.nodes.map((row) => driving(this.nodes.map((node) => response.matrix.impedance(row, node))));
    const drop = this.incidence.map((_, free) => column(byPhase, free));
    const draw = (spectra: Spectra, currents: number[][]): Draw => {
      const incidence = currents.map((weights) => phases.map((phase) => weights[phase]));
      const through = (matrix: SpectralMatrix): SpectralMatrix =>
        matrix.map((row) => incidence.map((weights) => mix(spectra, weights, row)));
      const seen = currents.map((weights) => terminals.map(({ port, phase }) => (port === 0 ? weights[phase] : 0)));
      return { spectra, toTerminals: through(toTerminals), drop: through(drop), seen };
    };
    this.during = draw(band.transient, law.currents);
    this.before = draw(band.steady, phases.map(only));
  }

  /** The open-circuit voltages during the fault, and in the steady slots the site's voltages before it. */
  openVoltages({ mismatch, voltages }: OpenState): Spectrum[] {
    const own = voltages.map((voltage) => this.response.model.band.all.scaled(voltage, 1));
    return subtractProduct(this.before.spectra, own, this.before.drop, sweep(this.before, mismatch));
  }

  /** The fault's currents and voltages as the first port alone gives them. */
  swept(): { currents: Spectrum[]; voltages: Spectrum[] } {
    const currents = sweep(this.during, this.open.mismatch);
    return {
      currents,
      voltages: subtractProduct(this.during.spectra, this.openVoltages(this.open), this.during.drop, currents),
    };
  }

  /** (B^T Z_ff B + R)^-1 */
  admittance(ohms: number[][]): SpectralMatrix {
    const { spectra, drop } = this.during;
    const one = spectra.constant(ONE);
    const loop = drop.map((row, at) =>
      row.map((entry, free) => spectra.addScaled(spectra.scaled(entry, 1), one, ohms[at][free])),
    );
    return invert(spectra, loop);
  }

  /** y - Z_pf B i, or its second part alone. */
  unexplained(currents: Spectrum[], mismatch?: Spectrum[]): Spectrum[] {
    const { spectra, toTerminals } = this.during;
    const rest = toTerminals.map((_, terminal) => (mismatch ? spectra.scaled(mismatch[terminal], 1) : spectra.zero()));
    return subtractProduct(spectra, rest, toTerminals, currents);
  }

  /** What the site draws from each of its phases, in all slots, when the fault has these currents. */
  drawn(currents: Spectrum[]): Spectrum[] {
    const { all, transient, steady } = this.response.model.band;
    return sweep(this.before, this.open.mismatch).map((before, at) => {
      const current = steady.addScaled(all.zero(), before, 1);
      this.incidence.forEach((weights, free) => transient.addScaled(current, currents[free], weights[at]));
      return current;
    });
  }
}

function sweep(draw: Draw, mismatch: Spectrum[]): Spectrum[] {
  const { spectra, seen, toTerminals } = draw;
  draw.sweep ??= invert(
    spectra,
    seen.map((weights) => seen.map((_, free) => mix(spectra, weights, column(toTerminals, free)))),
  );
  const measured = seen.map((weights) => mix(spectra, weights, mismatch));
  return draw.sweep.map((row) => inner(spectra, row, measured));
}

/** Hands over a circuit, and frees its spectra afterwards. */
export function withFaultCircuit<T>(
  response: Response,
  site: Site,
  law: FaultLaw,
  use: (circuit: FaultCircuit) => T,
): T {
  const { workspace } = response.model.band;
  // The site's impedances are kept for its neighbours, so they must be made before the mark.
  for (const node of site.nodes) if (node !== undefined) response.matrix.impedance(node, node);
  const mark = workspace.used;
  const result = use(new FaultCircuit(response, site, law));
  workspace.used = mark;
  return result;
}
