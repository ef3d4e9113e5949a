import type { Trace } from './probe.js';

/** Of the two sections of a fourth-order Butterworth filter. */
export const BUTTERWORTH_DAMPINGS = [2 * Math.cos(Math.PI / 8), 2 * Math.cos((3 * Math.PI) / 8)];

const CORE_EXPONENT = 15;
/** The share of the current that the core takes when its flux is at the knee. */
const KNEE_ERROR = 0.1;

/** A fourth-order Butterworth low-pass, by the bilinear transform. */
export function antiAlias(trace: Trace, cutoffHz: number): Trace {
  const values = trace.values.slice();
  const k = Math.tan(Math.PI * Math.min(cutoffHz * trace.stepS, 0.45));
  for (const damping of BUTTERWORTH_DAMPINGS) {
    const norm = 1 + damping * k + k * k;
    const [b, a1, a2] = [(k * k) / norm, (2 * (k * k - 1)) / norm, (1 - damping * k + k * k) / norm];
    let first = values[0] * (1 - b);
    let second = values[0] * (b - a2);
    for (let index = 0; index < values.length; index++) {
      const input = b * values[index];
      const output = (values[index] = input + first);
      first = 2 * input - a1 * output + second;
      second = input - a2 * output;
    }
  }
  return { ...trace, values };
}

/**
 * A current transformer with a resistive burden. Its flux is the integral of the current that comes out, and the core
 * takes a share that rises steeply with the flux. A flux of 1 is the peak reached by a symmetrical `saturationA` RMS.
 */
export function saturate(trace: Trace, saturationA: number, frequencyHz: number): Trace {
  const peakA = Math.SQRT2 * saturationA;
  const stepRad = 2 * Math.PI * frequencyHz * trace.stepS;
  const coreShare = (flux: number): number => KNEE_ERROR * flux ** CORE_EXPONENT;
  // A steady sinusoid's integral is minus its slope, which starts the flux without an offset.
  let flux = Math.max(-1, Math.min(1, (trace.values[0] - trace.values[1]) / (peakA * stepRad)));
  const values = trace.values.map((amps) => {
    const target = flux + (stepRad * amps) / peakA;
    for (let pass = 0, excess = 1; pass < 50 && Math.abs(excess) > 1e-12; pass++) {
      excess = flux + stepRad * coreShare(flux) - target;
      flux -= excess / (1 + stepRad * CORE_EXPONENT * KNEE_ERROR * flux ** (CORE_EXPONENT - 1));
    }
    return amps - peakA * coreShare(flux);
  });
  return { ...trace, values };
}

/** A phase error at power frequency. A lead is that of a magnetising branch, a first-order high-pass. A lag is a delay. */
export function shiftPhase(trace: Trace, leadRad: number, frequencyHz: number): Trace {
  const omegaRadS = 2 * Math.PI * frequencyHz;
  if (leadRad <= 0) return { ...trace, startS: trace.startS - leadRad / omegaRadS };
  const rate = Math.tan(leadRad) * omegaRadS * trace.stepS;
  // The magnetising current starts where it has no mean over the first cycle.
  const cycle = trace.values.subarray(0, Math.round(1 / (frequencyHz * trace.stepS)));
  let magnetising = -rate * cycle.reduce((total, value, index) => total + value * (1 - index / cycle.length), 0);
  const values = trace.values.map((value) => {
    const secondary = (value - magnetising) / (1 + rate / 2);
    magnetising += rate * secondary;
    return secondary;
  });
  return { ...trace, values };
}

/** Cubic interpolation through the four nearest values. */
export function traceAt({ startS, stepS, values }: Trace, timeS: number): number {
  const position = (timeS - startS) / stepS;
  const at = Math.max(1, Math.min(values.length - 3, Math.floor(position)));
  const x = position - at;
  const outer = ((x * (x - 1)) / 6) * ((x + 1) * values[at + 2] - (x - 2) * values[at - 1]);
  return outer + (((x + 1) * (x - 2)) / 2) * ((x - 1) * values[at] - x * values[at + 1]);
}
