// What is unknown of a network in service, each with its prior, and how each enters the load flow.
// Unless a constant says otherwise it is an assumption about distribution feeders, not a measurement.
import { PHASES } from '#domain';
import { block, complex, ONE, ZERO } from '#numerics';
import { shuntAdmittance } from '../elements.js';
import type { Network, Shunt, Transformer } from '../network.js';
import { NodalModel } from '../nodal/nodal-model.js';
import type { Block, FlowTerm } from './load-flow.js';
import { ratedOutputW, type ReportedState } from './reported.js';
import { bankAt, generatorAt, isBank, type LoadLevel, phaseOfLeg, tappedWinding } from './state.js';

export interface Unknown {
  mean: number;
  /** Zero when it is known. */
  sd: number;
  lowest: number;
  highest: number;
  /** Set for a bank, which takes the whole numbers in its range with equal odds. */
  discrete?: boolean;
}

/** Models give peak loads, and a feeder mostly carries between a third of that and all of it. */
const LOG_LOAD = { mean: Math.log(0.75), sd: 0.5, lowest: Math.log(1e-3), highest: Math.log(1e5) };
const LOG_PHASE_LOAD_SD = 0.2;
/** A power factor of 0.9 may be anything from 0.83 to 0.96. */
const TAN_PHI_SD = 0.1;
const PHASE_TAN_PHI_SD = 0.06;
/** A regulator is put where the voltage sags. One that the model leaves at neutral is taken to use this much of its boost. */
const USUAL_BOOST = 1 / 3;
const SOURCE_VOLTS_SD = 0.04;
const SOURCE_UNBALANCE_SD = 0.01;
/** Between two sources of one network. */
const SOURCE_ANGLE_SD_RAD = 0.15;
/** As good as no prior, so that a control moves its own tap and nothing else. */
const FLAT_TAP_SD = 1;
/** An output is anywhere from nothing to full, and often at an end. */
const OUTPUT = { mean: 0.5, sd: 0.35, lowest: 0, highest: 1 };
/** The largest generators have an unknown each. The rest, such as rooftops under one sky, share one. */
const MOST_OWN_OUTPUTS = 6;

const baseModels = new WeakMap<Network, NodalModel>();

/** The lines and transformers as modelled. Shunts are left to the terms. */
function baseModelOf(network: Network): NodalModel {
  const model = baseModels.get(network) ?? new NodalModel({ ...network, shunts: [] });
  baseModels.set(network, model);
  return model;
}

export class Unknowns {
  readonly model: NodalModel;
  readonly priors: Unknown[] = [];
  readonly terms: FlowTerm[] = [];
  /** Each maps plant to its index in x. An output is a fraction of the generator's rating. */
  readonly taps = new Map<Transformer, number>();
  readonly banks = new Map<Shunt, number>();
  readonly outputs = new Map<Shunt, number>();
  readonly logLoad = this.unknown(LOG_LOAD);
  private readonly logPhaseLoads = PHASES.map(() => this.unknown({ sd: LOG_PHASE_LOAD_SD }));
  private readonly tanPhi = this.unknown({ sd: TAN_PHI_SD });
  private readonly phaseTanPhis = PHASES.map(() => this.unknown({ sd: PHASE_TAN_PHI_SD }));
  private readonly blocksByTransformer = new Map<Transformer, Block[]>();

  constructor(
    readonly network: Network,
    readonly reported: ReportedState,
  ) {
    this.model = baseModelOf(network);
    this.addSources();
    this.addLoads();
    for (const transformer of network.transformers) this.addTap(transformer);
    for (const bank of network.shunts.filter(isBank)) this.addBank(bank);
    this.addGenerators();
  }

  loadsAt(x: Float64Array): LoadLevel {
    return {
      scale: PHASES.map((phase) => this.loadScale(x, phase)),
      extraTanPhi: PHASES.map((phase) => this.extraTanPhi(x, phase)),
    };
  }

  /** A transformer's blocks at the modelled tap. */
  blocksOf(transformer: Transformer): Block[] {
    const blocks = this.blocksByTransformer.get(transformer) ?? this.model.transformerBlocks(transformer);
    this.blocksByTransformer.set(transformer, blocks);
    return blocks;
  }

  /** Moving a tap from t0 to t scales the row and the column of its winding's bus by t0/t. */
  tapFactor(transformer: Transformer, [row, column]: Block, x: Float64Array): number {
    const index = this.taps.get(transformer);
    if (index === undefined) return 1;
    const { bus, tap } = transformer.windings[tappedWinding(transformer)];
    const node = this.model.node(bus);
    return (tap / x[index]) ** (Number(row === node) + Number(column === node));
  }

  private unknown(prior: Partial<Unknown> & { sd: number }): number {
    return this.priors.push({ mean: 0, lowest: -Infinity, highest: Infinity, ...prior }) - 1;
  }

  private loadScale(x: Float64Array, phase: number): number {
    return Math.exp(x[this.logLoad] + x[this.logPhaseLoads[phase]]);
  }

  private extraTanPhi(x: Float64Array, phase: number): number {
    return x[this.tanPhi] + x[this.phaseTanPhis[phase]];
  }

  private addSources(): void {
    const unbalances = PHASES.map(() => this.unknown({ sd: SOURCE_UNBALANCE_SD }));
    this.model.sourceCurrents().forEach(([node, diagonal], rank) => {
      const volts = this.unknown({ mean: 1, sd: SOURCE_VOLTS_SD });
      for (const phase of PHASES) {
        const amps = block.apply(diagonal, block.vector(PHASES.map((other) => (other === phase ? ONE : ZERO))));
        this.terms.push({ coefficient: (x) => x[volts] + x[unbalances[phase]], blocks: [], currents: [[node, amps]] });
      }
      if (rank === 0) return;
      const angle = this.unknown({ sd: SOURCE_ANGLE_SD_RAD });
      const quadrature = block.apply(diagonal, block.vector(PHASES.map(() => complex(0, 1))));
      this.terms.push({ coefficient: (x) => x[angle], blocks: [], currents: [[node, quadrature]] });
    });
  }

  private addLoads(): void {
    const loads = this.network.shunts.filter(({ kind }) => kind === 'load');
    for (const phase of PHASES) {
      const own = loads
        .map((load) => ({ ...load, seriesShare: 0, legs: load.legs.filter((leg) => phaseOfLeg(leg) === phase) }))
        .filter(({ legs }) => legs.length > 0);
      const blocks = this.shuntBlocks(own);
      const lagging = blocks.map(([row, column, admittance]): Block => {
        const twiceConductance = block.add(admittance, block.transpose(admittance, -1));
        return [row, column, block.scale(twiceConductance, 0, -0.5)];
      });
      this.terms.push(
        { coefficient: (x) => this.loadScale(x, phase), blocks },
        { coefficient: (x) => this.loadScale(x, phase) * this.extraTanPhi(x, phase), blocks: lagging },
      );
    }
  }

  private addTap(transformer: Transformer): void {
    const reported = this.reported.taps.get(transformer.name);
    if (reported) this.taps.set(transformer, this.unknown({ mean: reported.value, sd: 0 }));
    else if (transformer.tapChanger) {
      const { lowestTap: lowest, highestTap: highest, winding, control } = transformer.tapChanger;
      const { tap } = transformer.windings[winding];
      const mean = !control && tap === 1 ? tap + USUAL_BOOST * (highest - tap) : tap;
      // Without a control, the RMS distance from the mean to one that may be anywhere in the range.
      const sd = control ? FLAT_TAP_SD : Math.hypot((highest - lowest) / Math.sqrt(12), mean - (lowest + highest) / 2);
      this.taps.set(transformer, this.unknown({ mean, sd, lowest, highest }));
    } else return;
    for (const one of this.blocksOf(transformer))
      this.terms.push({ coefficient: (x) => this.tapFactor(transformer, one, x) - 1, blocks: [one] });
  }

  private addBank(bank: Shunt): void {
    const reported = this.reported.bankSteps.get(bank.name);
    const steps = bank.switching?.steps;
    if (reported === undefined && steps === undefined) {
      this.terms.push({ coefficient: () => 1, blocks: this.shuntBlocks([bank]) });
      return;
    }
    const [lowest, highest] = [reported ?? 0, reported ?? steps ?? 1];
    const index = this.unknown({ mean: highest, sd: 0, lowest, highest, discrete: true });
    this.banks.set(bank, index);
    this.terms.push({ coefficient: (x) => x[index], blocks: this.shuntBlocks([bankAt(bank, 1)]) });
  }

  private addGenerators(): void {
    const { network } = this;
    const generators = network.shunts
      .filter(({ kind }) => kind === 'generator')
      .map((generator) => ({ generator, ratedW: ratedOutputW(network, generator) }))
      .filter(({ ratedW }) => ratedW > 0)
      .sort((a, b) => b.ratedW - a.ratedW);
    const groups = new Map<number, Shunt[]>();
    let shared: number | undefined;
    generators.forEach(({ generator, ratedW }, rank) => {
      const reported = this.reported.outputsW.get(generator.name);
      const index =
        reported && reported.sd < OUTPUT.sd * ratedW
          ? this.unknown({ mean: reported.value / ratedW, sd: reported.sd / ratedW, lowest: 0 })
          : rank < MOST_OWN_OUTPUTS
            ? this.unknown(OUTPUT)
            : (shared ??= this.unknown(OUTPUT));
      this.outputs.set(generator, index);
      const group = groups.get(index) ?? [];
      group.push(generatorAt(network, generator, ratedW));
      groups.set(index, group);
    });
    for (const [index, group] of groups)
      this.terms.push({ coefficient: (x) => x[index], blocks: this.shuntBlocks(group) });
  }

  private shuntBlocks(shunts: readonly Shunt[]): Block[] {
    const { frequencyHz } = this.network;
    return shunts.map((shunt) => {
      const node = this.model.node(shunt.bus);
      return [node, node, block.matrix(shuntAdmittance(shunt, complex(0, 2 * Math.PI * frequencyHz), frequencyHz))];
    });
  }
}
