// The travel time and surge impedance of each mode of a line, with their errors. They come from the line's L and C, or
// are usual values where its data give no credible speed.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { LIGHT_M_PER_S, type ModelPriors } from '#domain';
import { type Line, modalTravelTimesS } from '#network';
import { sum } from '#numerics';
import type { FaultCase } from '../method.js';

export interface ModeOfLine {
  /** From end to end. */
  timeS: number;
  /** One standard deviation of `timeS`, in an error that lines of one kind share. */
  sigmaS: number;
  surgeOhm: number;
}

export interface LineWaves {
  aerial: ModeOfLine;
  ground: ModeOfLine;
  cable: boolean;
}

export type Mode = 'aerial' | 'ground';

/** For a line whose data give no speed, or one beyond light's. */
const USUAL_OVERHEAD_M_PER_S = 0.985 * LIGHT_M_PER_S;
const USUAL_SURGE_OHM = 400;
const FASTEST_CABLE_M_PER_S = 0.8 * LIGHT_M_PER_S;
/** Rounding in a model's matrices may put a lossless line this far beyond the speed of light. */
const ROUNDING = 1.005;
/** Whatever its spacing, an overhead line's waves run within a few per cent of light. */
const MOST_OVERHEAD_SIGMA = 0.01;
const CALIBRATED_SIGMA = 0.002;
/** Skin effect slows even the foot of a front by about this much. */
const LEAST_SIGMA = 3e-4;
const UNKNOWN_GROUND_SIGMA = 0.2;

export function lineWaves(
  line: Line,
  { priors, waveSpeedScale }: Pick<FaultCase, 'priors' | 'waveSpeedScale'>,
): LineWaves {
  const size = line.phases.length;
  const modelS = modalTravelTimesS(line);
  const cable =
    modelS.aerial > line.lengthM / FASTEST_CABLE_M_PER_S && (size > 1 || line.earthReturnH === 0 || isScreened(line));
  const known =
    modelS.aerial * ROUNDING > line.lengthM / LIGHT_M_PER_S && (size > 1 || cable || line.earthReturnH === 0);
  const aerialS = known ? modelS.aerial : line.lengthM / USUAL_OVERHEAD_M_PER_S;
  const aerialSigma = known ? speedSigma(priors, cable, waveSpeedScale !== 1) : MOST_OVERHEAD_SIGMA;

  const groundS = known ? modelS.ground : aerialS;
  const groundSigma = known ? speedSigma(priors, true, false) : UNKNOWN_GROUND_SIGMA;
  const groundSigmaS = Math.hypot(0.5 * priors.earthPath * (groundS - aerialS), groundSigma * groundS);

  const groundF = sum(line.capacitanceF.flat()) / size;
  const aerialF = size > 1 ? (trace(line.capacitanceF) - groundF) / (size - 1) : groundF;
  const mode = (timeS: number, sigmaS: number, farads: number): ModeOfLine => ({
    timeS: timeS / waveSpeedScale,
    sigmaS,
    surgeOhm: known && farads > 0 ? timeS / farads : USUAL_SURGE_OHM,
  });
  return { aerial: mode(aerialS, aerialSigma * aerialS, aerialF), ground: mode(groundS, groundSigmaS, groundF), cable };
}

function speedSigma(priors: ModelPriors, cable: boolean, calibrated: boolean): number {
  const ofModel = Math.hypot(priors.capacitance / 2, priors.impedance / 2, priors.commonLength ?? 0);
  const most = calibrated ? CALIBRATED_SIGMA : cable ? Infinity : MOST_OVERHEAD_SIGMA;
  return Math.max(LEAST_SIGMA, Math.min(ofModel, most));
}

/** The earth return makes a lone overhead wire as slow as a cable at power frequency, but a cable has ten times its C. */
function isScreened(line: Line): boolean {
  return line.capacitanceF[0][0] / line.lengthM > 50e-12;
}

function trace(matrix: number[][]): number {
  return sum(matrix.map((row, index) => row[index]));
}
