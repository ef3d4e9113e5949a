import type { Phase } from '#domain';
import type { Source, Transformer, Winding } from '#network';
import { type Complex, complex, div, ONE } from '#numerics';
import { type Circuit, GROUND } from '../circuit/circuit.js';
import { LEAST_OHM } from './pi-sections.js';

/** Windings are coupled through the core, so one with no stated magnetising current still needs a little. */
const LEAST_MAGNETISING_PU = 1e-6;

export function addSeriesImpedance(circuit: Circuit, from: number, to: number, ohm: Complex, omegaRadS: number): void {
  if (ohm.im < 0) circuit.addCapacitor(from, to, -1 / (ohm.im * omegaRadS), ohm.re);
  else circuit.addBranch(from, to, Math.max(ohm.re, LEAST_OHM), ohm.im / omegaRadS);
}

/** A load, capacitor or reactor with this admittance at `omegaRadS`: part in series form, the rest in parallel. */
export function addLoad(
  circuit: Circuit,
  [from, to]: [number, number],
  { re, im }: Complex,
  seriesShare: number,
  omegaRadS: number,
): void {
  const addPart = (admittanceS: Complex): void => {
    if (admittanceS.re === 0 && admittanceS.im === 0) return;
    addSeriesImpedance(circuit, from, to, div(ONE, admittanceS), omegaRadS);
  };
  addPart(complex(re * seriesShare, im * seriesShare));
  addPart(complex(re * (1 - seriesShare)));
  addPart(complex(0, im * (1 - seriesShare)));
}

export function addSource(circuit: Circuit, source: Source, nodes: number[], omegaRadS: number): void {
  const { positiveOhm, zeroOhm, phases } = source;
  const matrix = (positive: number, zero: number): number[][] =>
    phases.map((row) => phases.map((column) => (zero - positive) / 3 + (row === column ? positive : 0)));
  const coil = {
    from: nodes,
    to: nodes.map(() => GROUND),
    resistanceOhm: matrix(Math.max(positiveOhm.re, LEAST_OHM), Math.max(zeroOhm.re, LEAST_OHM)),
    inductanceH: matrix(positiveOhm.im / omegaRadS, Math.max(zeroOhm.im, LEAST_OHM) / omegaRadS),
    earth: [],
  };
  circuit.coils.push(coil);
  const anglesRad = phases.map((_, index) => source.angleRad - (2 * Math.PI * index) / phases.length);
  circuit.supplies.push({ coil, peakVolts: Math.SQRT2 * source.volts, anglesRad });
}

/** @param commonStars The nodes of the star points that windings share, by name. */
function starPoint(
  circuit: Circuit,
  { neutral, commonStar }: Winding,
  commonStars: Map<string, number>,
  omegaRadS: number,
): number {
  // A negative reactance here stands for a Z0 below Z1, which no circuit of coils can have, and not for a capacitor.
  const join = (from: number, to: number, ohm: Exclude<Winding['neutral'], string>): void =>
    addSeriesImpedance(circuit, from, to, complex(ohm.resistanceOhm, Math.max(0, ohm.reactanceOhm)), omegaRadS);
  const earthed = neutral === 'solid' ? GROUND : ((commonStar && commonStars.get(commonStar.name)) ?? circuit.node());
  if (commonStar) commonStars.set(commonStar.name, earthed);
  if (typeof neutral !== 'string') join(earthed, GROUND, neutral);
  if (!commonStar?.link) return earthed;
  const own = circuit.node();
  join(own, earthed, commonStar.link);
  return own;
}

/** Each limb is a set of coupled coils: the core's inductance is common to all, and each adds its own leakage. */
export function addTransformer(
  circuit: Circuit,
  transformer: Transformer,
  nodeOf: (bus: string, phase: Phase) => number,
  commonStars: Map<string, number>,
  omegaRadS: number,
): void {
  const { windings, limbVa, noLoadLossPu, magnetisingPu } = transformer;
  const [x12, x13 = x12, x23 = x12] = transformer.leakagePu;
  const leakagePu = [x12 + x13 - x23, x12 + x23 - x13, x13 + x23 - x12].map((twice) => twice / 2);
  const corePu = 1 / Math.max(magnetisingPu, LEAST_MAGNETISING_PU);
  const turns = windings.map(({ coilVolts, tap }) => coilVolts * tap);
  const inOhm = (perUnit: (row: number, column: number) => number): number[][] =>
    turns.map((a, row) => turns.map((b, column) => (perUnit(row, column) * a * b) / limbVa));
  const resistanceOhm = inOhm((row, column) => (row === column ? windings[row].resistancePu : 0));
  const inductanceH = inOhm((row, column) => (corePu + (row === column ? leakagePu[row] : 0)) / omegaRadS);
  const stars = windings.map((winding) => starPoint(circuit, winding, commonStars, omegaRadS));

  windings[0].coils.forEach((_, limb) => {
    const [from, to] = (['from', 'to'] as const).map((end) =>
      windings.map(({ bus, coils }, index) => {
        const terminal = coils[limb][end];
        return terminal === 'neutral' ? stars[index] : nodeOf(bus, terminal);
      }),
    );
    circuit.coils.push({ from, to, resistanceOhm, inductanceH, earth: [] });
    if (noLoadLossPu > 0) circuit.addBranch(from[1], to[1], turns[1] ** 2 / (limbVa * noLoadLossPu));
  });
}
