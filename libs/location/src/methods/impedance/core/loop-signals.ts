import { NotObservableError } from '#domain';
import { dot, leastSquares, rms } from '#numerics';
import { sinusoids } from '#signal';
import { changeOf, type Recording } from '../../wideband-fit/measurements/recording.js';
import type { FaultLoop } from './loop.js';

/** Samples of the fault, averaged alike. A fault on three phases is read between its first two. */
export interface LoopSignals {
  volts: Float64Array;
  /** In the order of the recording's phases. */
  amps: Float64Array[];
  /** Their derivatives. */
  slopes: Float64Array[];
  /** RMS. */
  faultAmps: number;
  /** What is left of a voltage when a resistance and an arc have explained all that they can. */
  withoutFault: (volts: Float64Array) => Float64Array;
  /** The resistance alone that explains a voltage best. */
  resistanceOf: (volts: Float64Array) => number;
}

// In cycles.
const AVERAGED = 0.08;
const SHORTEST = 0.2;
const LONGEST = 3;
/** More points in one averaging time would repeat the same information. */
const POINTS_PER_AVERAGE = 2;

export function loopSignalsOf(recording: Recording, loop: FaultLoop): LoopSignals {
  const { channels, phases, rateHz, inception, soundS, lastsS, steady } = recording;
  const cycle = rateHz / steady.frequencyHz;
  const from = Math.ceil(inception) + 1;
  const count = Math.floor(Math.min(soundS * rateHz, lastsS * rateHz, LONGEST * cycle)) - 2;
  const half = Math.max(2, Math.round(Math.min(AVERAGED * cycle, count / 8)));
  const stride = Math.max(1, Math.floor(half / POINTS_PER_AVERAGE));
  const points = Math.floor((count - 2 * half - 1) / stride) + 1;
  if (count < SHORTEST * cycle || points < 5)
    throw new NotObservableError('needs a fifth of a cycle of fault without a defect');
  if (loop.phases.some((phase) => !phases.includes(phase)))
    throw new NotObservableError('a faulted phase is not recorded');

  // A smooth window w with zero ends gives the mean of di/dt exactly, as minus the mean of i dw/dt.
  const angles = Array.from({ length: 2 * half + 1 }, (_, n) => (Math.PI * n) / half);
  const window = angles.map((angle) => (1 - Math.cos(angle)) / (2 * half));
  const ramp = angles.map((angle) => -Math.sin(angle));
  // Few samples make a coarse derivative, so its gain is set right at power frequency.
  const [cosine, sine] = sinusoids((2 * Math.PI) / cycle, -half, window.length);
  const gain = (2 * Math.PI * steady.frequencyHz * dot(window, cosine)) / dot(ramp, sine);
  const differentiator = ramp.map((weight) => weight * gain);
  const filtered = (samples: Float32Array | Float64Array, weights: number[]): Float64Array =>
    new Float64Array(points).map((_, point) => dot(weights, samples.subarray(point * stride)));
  const inLoop = (byPhase: ArrayLike<number>[]): Float64Array => {
    const [plus, minus] = loop.phases.map((phase) => byPhase[phases.indexOf(phase)]);
    return new Float64Array(count).map((_, n) => plus[n] - (minus?.[n] ?? 0));
  };

  const samples = channels.map((channel, index) =>
    channel.slice(from, from + count).map((value) => value - steady.channels[index].offset),
  );
  const currents = samples.slice(phases.length);
  const change = inLoop(changeOf(recording, from, count).slice(phases.length));
  const faultTerms = [filtered(change, window), filtered(change.map(Math.sign), window)];
  return {
    volts: filtered(inLoop(samples), window),
    amps: currents.map((current) => filtered(current, window)),
    slopes: currents.map((current) => filtered(current, differentiator)),
    faultAmps: rms(change),
    withoutFault: (volts) => {
      const [ohms, arcVolts] = leastSquares(faultTerms, volts)?.coefficients ?? [NaN, NaN];
      return volts.map((value, n) => value - ohms * faultTerms[0][n] - arcVolts * faultTerms[1][n]);
    },
    resistanceOf: (volts) => leastSquares([faultTerms[0]], volts)?.coefficients[0] ?? NaN,
  };
}
