// The numerical Laplace transform of a record: X(s_k) = integral of x(t) exp(-s_k t) dt at s_k = sigma + j 2 pi k / T,
// times the transform G(s) of a Kaiser pulse of half-length D. The pulse is the low-pass filter. It is short, so a step
// at the inception or at the record's end spoils only the samples within D of it, and G is nil beyond the last s_k:
//   G(s) = sinh(q)/q * beta/sinh(beta),  q = sqrt(beta^2 + (s D)^2),  D = beta / (2 pi bandHz).
import FFT from 'fft.js';
import { type Complex, add, complex, div, exp, mul, scale, sqrt, sub } from '#numerics';
import { sinusoids } from '#signal';
import type { Workspace } from './kernels/workspace.js';
import { Spectra, type Spectrum } from './spectra.js';

/** Puts the pulse's side lobes 90 dB down, which leaves a margin after the damping is undone. */
const KAISER_BETA = 12;
/** sigma T. What wraps around the period is damped by exp(-sigma T), while the filter's leakage grows by as much. */
const DAMPING = 6;
/** G is so small in the top third of the band that the samples may fold it over. */
const SLOTS_PER_SAMPLE = 0.75;
/** Periods come from a ladder with this ratio, so that spectra of the model can be kept from one fault to the next. */
const PERIOD_STEP = 2 ** (1 / 8);

export interface BandRequest {
  /** What the period must hold. */
  spanS: number;
  mostHz: number;
  mostSamples: number;
  /** The pre-fault waveform's fundamental first, then its harmonics. */
  steadyHz: number[];
}

export class Band {
  /** All slots: the transient's frequencies, then the steady ones. */
  readonly all: Spectra;
  readonly transient: Spectra;
  readonly steady: Spectra;
  readonly s: Complex[];
  readonly gain: Complex[];
  readonly bandHz: number;
  readonly periodS: number;
  readonly stepS: number;
  /** D, and the standard deviation of the pulse. */
  readonly reachS: number;
  readonly smearS: number;
  private readonly fft: FFT;
  private readonly packed: Float64Array;
  private readonly unpacked: Float64Array;
  private readonly undamping: Float64Array;
  private readonly steadyWaves: [Float64Array, Float64Array][];

  constructor(
    readonly workspace: Workspace,
    { spanS, mostHz, mostSamples, steadyHz }: BandRequest,
  ) {
    let samples = mostSamples;
    const periodFor = (count: number): number =>
      spanS / (1 - (3 * KAISER_BETA) / (2 * Math.PI * count * SLOTS_PER_SAMPLE));
    while (samples > 32 && ((samples / 2) * SLOTS_PER_SAMPLE) / periodFor(samples / 2) >= mostHz) samples /= 2;
    const slots = samples * SLOTS_PER_SAMPLE;
    const leastPeriodS = Math.max(periodFor(samples), slots / mostHz);
    this.periodS = PERIOD_STEP ** Math.ceil(Math.log(leastPeriodS) / Math.log(PERIOD_STEP));
    this.bandHz = slots / this.periodS;
    this.stepS = this.periodS / samples;
    this.reachS = KAISER_BETA / (2 * Math.PI * this.bandHz);
    this.smearS = this.reachS / Math.sqrt(KAISER_BETA);

    const sigma = DAMPING / this.periodS;
    const inBand = steadyHz.filter((hertz, index) => index === 0 || hertz < this.bandHz);
    this.s = [
      ...Array.from({ length: slots }, (_, k) => complex(sigma, (2 * Math.PI * k) / this.periodS)),
      ...inBand.map((hertz) => complex(0, 2 * Math.PI * hertz)),
    ];
    this.gain = this.s.map((s) => kaiserGain(scale(s, this.reachS)));
    this.all = new Spectra(workspace, this.s.length);
    this.transient = this.all.view(0, slots);
    this.steady = this.all.view(slots, this.s.length);

    this.fft = new FFT(samples);
    this.packed = new Float64Array(2 * samples);
    this.unpacked = new Float64Array(2 * samples);
    this.undamping = Float64Array.from({ length: samples }, (_, n) => Math.exp(sigma * n * this.stepS) / this.stepS);
    this.steadyWaves = inBand.map((hertz) => sinusoids(2 * Math.PI * hertz * this.stepS, 0, samples));
  }

  /** The filtered transforms of channels whose first sample is at `firstS`. The steady slots are left at zero. */
  transform(channels: readonly Float64Array[], rateHz: number, firstS: number): Spectrum[] {
    const { transient, workspace } = this;
    const spectra = channels.map(() => transient.zero());
    const mark = workspace.used;
    const oneSampleLater = transient.of((slot) => exp(scale(this.s[slot], -1 / rateHz)));
    const weight = transient.scaled(this.pulse(firstS), 1 / rateHz);
    for (let n = 0; n < channels[0].length; n++) {
      for (let at = 0; at < channels.length; at++) transient.addScaled(spectra[at], weight, channels[at][n]);
      transient.multiply(weight, oneSampleLater);
    }
    workspace.used = mark;
    return spectra;
  }

  /** The filtered transform of a unit impulse. */
  pulse(atS: number): Spectrum {
    const turn = exp(complex(0, (-2 * Math.PI * atS) / this.periodS));
    let delay = complex(Math.exp(-this.s[0].re * atS));
    return this.transient.of((slot) => {
      if (slot > 0) delay = mul(delay, turn);
      return mul(delay, this.gain[slot]);
    });
  }

  /** Writes `count` samples of each transient into `out`, one after the other, `stepS` apart from time zero. */
  toTimes(spectra: readonly Spectrum[], out: Float64Array, count: number): Float64Array {
    const { packed, unpacked, undamping } = this;
    const { size, to } = this.transient;
    const { data } = this.workspace;
    // Two real signals share one transform, as its real and its imaginary part.
    for (let at = 0; at < spectra.length; at += 2) {
      const paired = at + 1 < spectra.length;
      const [a, b] = [spectra[at], spectra[paired ? at + 1 : at]];
      packed.fill(0);
      packed[0] = data[a];
      packed[1] = data[b];
      for (let k = 1, mirror = packed.length - 2; k < to; k++, mirror -= 2) {
        packed[2 * k] += data[a + k] - data[b + size + k];
        packed[2 * k + 1] += data[a + size + k] + data[b + k];
        packed[mirror] += data[a + k] + data[b + size + k];
        packed[mirror + 1] += data[b + k] - data[a + size + k];
      }
      this.fft.inverseTransform(unpacked, packed);
      for (let n = 0; n < count; n++) out[at * count + n] = unpacked[2 * n] * undamping[n];
      if (paired) for (let n = 0; n < count; n++) out[(at + 1) * count + n] = unpacked[2 * n + 1] * undamping[n];
    }
    return out;
  }

  /** Adds the pre-fault waveform whose peak phasors are in the steady slots. */
  addSteady(spectrum: Spectrum, out: Float64Array): Float64Array {
    this.steadyWaves.forEach(([cosine, sine], index) => {
      const { re, im } = this.all.get(spectrum, this.steady.from + index);
      for (let n = 0; n < out.length; n++) out[n] += re * cosine[n] - im * sine[n];
    });
    return out;
  }
}

function kaiserGain(sD: Complex): Complex {
  const q = sqrt(add(complex(KAISER_BETA ** 2), mul(sD, sD)));
  return scale(div(sub(exp(q), exp(scale(q, -1))), q), KAISER_BETA / (2 * Math.sinh(KAISER_BETA)));
}
