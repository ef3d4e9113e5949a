// A piece of line of length l, with Z and Y per metre, as a symmetric two-port (the series of coth and csch):
//   Y11 =   Z^-1/l + Y l/3 -   YZY l^3/45
//   Y12 = -(Z^-1/l - Y l/6 + 7 YZY l^3/360),     Z(s) = R + s L + k e(s), with the earth return e of elements.ts.
import { ONE, sum } from '#numerics';
import { earthInductanceSigma } from '../earth-uncertainty.js';
import { earthReturnOhmPerH } from '../elements.js';
import type { Line } from '../network.js';
import type { ModelContext } from './circuit-model.js';
import { type Factor, PARAMETER_NAMES as NAMES, type Term, shiftOf } from './parameters.js';
import type { Spectra, Spectrum } from './spectra.js';
import { type SpectralMatrix, invert, sandwich, symmetric } from './spectral-matrix.js';

/** A real matrix times a function of frequency, times a factor. */
interface Part extends Factor {
  matrix: number[][];
  shape: Spectrum;
}

/** What lines of one construction share, per metre. */
export interface Conductor {
  series: Part[];
  shunt: Part;
  /** Of the slowest wave, at most. */
  secondsPerM: number;
}

export interface ConductorSpectra {
  inverseZ: SpectralMatrix;
  y: SpectralMatrix;
  yzy: SpectralMatrix;
  /** The change of Z^-1 for one unit of a parameter. */
  slopes(): { parameter: number; matrix: SpectralMatrix }[];
}

/** Keeps an ideal switch solvable. */
const LEAST_OHM = 1e-6;
/** A model without an earth return may be missing this much of one: 30 % of Carson's k = mu0 / 4 pi. */
const LEAST_EARTH_RETURN_H_PER_M = 3e-8;
/** A lone conductor has no mutual term to show its earth path. On the IEEE 34 feeder's lines, Xm / Xs is about this. */
const LONE_EARTH_FRACTION = 0.4;

/** Reactance goes with the logarithm of size and spacing, so a guess has it better than the resistance. */
const GUESSED_INDUCTANCE_FRACTION = 0.5;

/** A switch or reactor has no length, and counts as one metre. */
export function spanM(line: Line): number {
  return line.lengthM > 0 ? line.lengthM : 1;
}

export function slownessOf(line: Line): number {
  const rowSums = (matrix: number[][]): number => Math.max(...matrix.map((row) => row.reduce((a, b) => a + b)));
  const diagonal = (matrix: number[][]): number => Math.max(...matrix.map((row, index) => row[index]));
  return Math.sqrt(Math.max(0, rowSums(line.inductanceH) * diagonal(line.capacitanceF))) / spanM(line);
}

export function conductorsOf(
  { network, band, priors, parameters }: ModelContext,
  fitted: ReadonlySet<Line>,
): Conductor[] {
  const omega = 2 * Math.PI * network.frequencyHz;
  const one = band.all.constant(ONE);
  const s = band.all.of((slot) => band.s[slot]);
  const earth = band.all.of((slot) => earthReturnOhmPerH(band.s[slot], network.frequencyHz));
  const describe = (line: Line): Conductor => {
    const perM = (matrix: number[][]): number[][] => matrix.map((row) => row.map((value) => value / spanM(line)));
    const term = (name: string, sigma: number, scale?: number): Term[] =>
      line.kind === 'line' ? parameters.term(name, sigma, scale) : [];
    const ones = line.phases.map(() => line.phases.map(() => 1));
    const k = line.earthReturnH / spanM(line);
    const resistance = perM(line.resistanceOhm.map((row, at) => row.with(at, Math.max(row[at], LEAST_OHM))));
    const inductance = perM(line.inductanceH);
    const earthOhm = Math.max(commonPart(resistance), (k * omega * Math.PI) / 2);
    const earthH = commonPart(inductance) * earthInductanceSigma(line, { ...priors, earthPath: 1 });
    const own = (name: string, sigma = 0): Term[] =>
      fitted.has(line) ? parameters.term(name, sigma, 1, { scaleGroup: name }) : [];
    const guess = line.impedanceUncertainty ?? 0;
    const ownResistance = own(NAMES.conductor(line.name), Math.hypot(priors.conductor ?? 0, guess));
    const ownInductance = own(`spacing ${line.name}`, guess * GUESSED_INDUCTANCE_FRACTION);
    const earthless = resistance.map((row) => row.map((ohm) => ohm - (row.length > 1 ? commonPart(resistance) : 0)));
    const series = [
      { matrix: earthless, shape: one, base: 0, terms: ownResistance },
      { matrix: inductance, shape: s, base: 0, terms: ownInductance },
      { matrix: resistance, shape: one, base: 1, terms: term(NAMES.resistance, priors.resistance) },
      { matrix: inductance, shape: s, base: 1, terms: term(NAMES.inductance, priors.impedance) },
      {
        matrix: ones,
        shape: earth,
        base: k,
        terms: term(NAMES.earthReturn, priors.earthPath, Math.max(k, LEAST_EARTH_RETURN_H_PER_M)),
      },
      { matrix: ones, shape: one, base: 0, terms: term(NAMES.earthResistance, priors.earthPath, earthOhm) },
      {
        matrix: ones,
        shape: s,
        base: 0,
        terms: term(NAMES.earthInductance, priors.earthPath, earthH),
      },
    ].filter(({ base, terms }) => base !== 0 || terms.length > 0);
    const shunt = {
      matrix: perM(line.capacitanceF),
      shape: s,
      base: 1,
      terms: term(NAMES.capacitance, priors.capacitance),
    };
    return { series, shunt, secondsPerM: slownessOf(line) };
  };

  const known = new Map<string, Conductor>();
  return network.lines.map((line) => {
    if (fitted.has(line) && (priors.conductor || line.impedanceUncertainty)) return describe(line);
    const values = [line.resistanceOhm, line.inductanceH, line.capacitanceF, line.earthReturnH].flat(2);
    const key = line.kind + values.map((value) => Math.fround(value / spanM(line))).join();
    const conductor = known.get(key) ?? describe(line);
    known.set(key, conductor);
    return conductor;
  });
}

/** What every element of a matrix has from the path that all phases share. */
function commonPart(matrix: number[][]): number {
  const mutuals = matrix.flatMap((row, at) => row.slice(0, at));
  return mutuals.length > 0 ? Math.abs(sum(mutuals)) / mutuals.length : LONE_EARTH_FRACTION * matrix[0][0];
}

export function conductorSpectra(
  spectra: Spectra,
  { series, shunt }: Conductor,
  values: Float64Array,
): ConductorSpectra {
  const size = shunt.matrix.length;
  const total = (parts: Part[], weightOf: (part: Part) => number): SpectralMatrix =>
    symmetric(size, (row, column) =>
      parts.reduce(
        (entry, part) => spectra.addScaled(entry, part.shape, part.matrix[row][column] * weightOf(part)),
        spectra.zero(),
      ),
    );
  const current = ({ base, terms }: Part): number => base + shiftOf(terms, values);
  const z = total(series, current);
  const y = total([shunt], current);
  const inverseZ = invert(spectra, z);
  let slopes: ReturnType<ConductorSpectra['slopes']> | undefined;
  const slopesOf = (part: Part): NonNullable<typeof slopes> =>
    part.terms.map(({ parameter, slope }) => ({
      parameter,
      matrix: sandwich(
        spectra,
        inverseZ,
        total([part], () => -slope),
      ),
    }));
  return { inverseZ, y, yzy: sandwich(spectra, y, z), slopes: () => (slopes ??= series.flatMap(slopesOf)) };
}
