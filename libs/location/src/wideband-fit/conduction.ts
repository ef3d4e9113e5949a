import type { Measurements } from './measurements.js';

/** The recorder's own filter is unknown. It is taken to smear by this many of its samples, and to ring down at this rate. */
const RECORDER_SMEAR_SAMPLES = 0.6;
const RECORDER_DECAY_PER_SAMPLE = 0.6;
/** How far the inception and the clearing may lie from where the detector put them. */
const EDGE_DOUBT_SAMPLES = 1;
const EDGE_DOUBT_S = 2e-4;
/** A current below this share of its peak may be out altogether. */
const OUT_SHARE = 0.03;
/** Near a current zero, an arc's voltage is in doubt by this share of itself. */
const ARC_ZERO_DOUBT = 0.2;

function smearS({ band, rateHz }: Measurements): number {
  return Math.hypot(band.smearS, RECORDER_SMEAR_SAMPLES / rateHz);
}

/** The times at which a current changes sign, with the sign that it takes. */
function zerosOf(current: Float64Array, stepS: number): { atS: number; sign: number }[] {
  const zeros = [];
  for (let n = 1; n < current.length; n++) {
    if (current[n - 1] > 0 === current[n] > 0) continue;
    zeros.push({
      atS: (n - 1 + current[n - 1] / (current[n - 1] - current[n])) * stepS,
      sign: current[n] > 0 ? 1 : -1,
    });
  }
  return zeros;
}

/** sign(i), as it looks through the filters. */
export function filteredSign(current: Float64Array, measured: Measurements): Float64Array {
  const { stepS } = measured.band;
  // tanh(0.85 x) is within 0.02 of the step response of a unit Gaussian pulse.
  const steepness = 0.85 / smearS(measured);
  const signs = current.map((value) => (value > 0 ? 1 : -1));
  for (const { atS, sign } of zerosOf(current, stepS)) {
    const reach = Math.ceil(5 / (steepness * stepS));
    const middle = Math.round(atS / stepS);
    for (let n = Math.max(0, middle - reach); n < Math.min(signs.length, middle + reach + 1); n++) {
      const afterS = n * stepS - atS;
      signs[n] += sign * (Math.tanh(steepness * afterS) - (afterS > 0 ? 1 : -1));
    }
  }
  return signs;
}

/** By sample, the variance in V^2 with which the fault's law holds apart from noise: it fails where the fault is out. */
export function lawDoubt(
  currents: Float64Array[],
  arcVolts: number,
  peakVolts: number,
  measured: Measurements,
): Float64Array {
  const { band, count, rateHz, inceptionS, clearingS } = measured;
  const marginS = EDGE_DOUBT_S + EDGE_DOUBT_SAMPLES / rateHz;
  const width = smearS(measured);
  const pulse = (apartS: number): number => Math.exp(-0.5 * (Math.max(0, apartS) / width) ** 2);
  const doubt = Float64Array.from({ length: count }, (_, n) => {
    const afterS = n * band.stepS - inceptionS - marginS;
    const ringing = 0.2 * Math.exp(-RECORDER_DECAY_PER_SAMPLE * rateHz * Math.max(0, afterS - band.smearS));
    return (peakVolts * (pulse(afterS) + ringing + pulse(clearingS - marginS - n * band.stepS))) ** 2;
  });
  const widen = (atS: number, volts: number, widthS: number): void => {
    const reach = Math.ceil((5 * widthS) / band.stepS);
    const middle = Math.round(atS / band.stepS);
    for (let n = Math.max(0, middle - reach); n < Math.min(count, middle + reach + 1); n++) {
      doubt[n] += volts ** 2 * Math.exp(-(((n * band.stepS - atS) / widthS) ** 2));
    }
  };
  const outSamples = Math.max(3, Math.ceil(0.0015 / band.stepS));
  for (const current of currents) {
    if (arcVolts > 0)
      for (const { atS } of zerosOf(current, band.stepS)) widen(atS, ARC_ZERO_DOUBT * arcVolts, 1.5 * width);
    const outA = OUT_SHARE * current.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);
    for (let n = Math.ceil((inceptionS + marginS) / band.stepS), run = 0; n < count; n++) {
      run = Math.abs(current[n]) < outA ? run + 1 : 0;
      for (let back = run === outSamples ? run : Number(run > outSamples); back > 0; back--) {
        widen((n + 1 - back) * band.stepS, peakVolts, width);
      }
    }
  }
  return doubt;
}
