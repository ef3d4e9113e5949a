// The change since the inception starts from zero, so under the window exp(-sigma t) its Fourier transform is its
// Laplace transform at s = sigma + j omega, and the network's equations hold there with no end effects.
import { NotObservableError, PHASES } from '#domain';
import { type AtNode, type Span, Sweep, type Swept } from '#network';
import { block, type Complex, complex, dot, mul, polar, sum, ZERO } from '#numerics';
import { sinusoids } from '#signal';
import { changeOf, inceptionMarginS, type Recording, recordingOf } from '../../wideband-fit/measurements/recording.js';
import type { End } from './end.js';
import { cacheBy, memoised } from '../../../memoise.js';
import { type FaultCase, orSkipped, withTransients } from '../../method.js';
import type { Quantity } from './quantity.js';
import { type FullReading, isFull, nearestBehindFault, readingsOf } from './readings.js';

const DAMPING_PER_S = 450;
const STEP_HZ = 250;
/** From above the supply's main harmonics to where instrument transformers still hold. */
const BAND = Array.from({ length: 12 }, (_, index) => complex(DAMPING_PER_S, 2 * Math.PI * STEP_HZ * (index + 1)));
/** Above this, a recorder's own filter bends the spectrum. */
const HIGHEST_FRACTION_OF_RATE = 1 / 6;
export const FEWEST_FREQUENCIES = 4;
const [SHORTEST_S, LONGEST_S] = [0.012, 0.018];
const TAPERED_FRACTION = 0.3;

/** The recordings that have every voltage and current, nearest the source first. */
export const recordingsOf = memoised((faultCase: FaultCase): Recording[] => {
  const { waveforms, topology } = withTransients(faultCase);
  const outcomes = waveforms.map((capture) => orSkipped(() => recordingOf(capture, topology)));
  const recordings = outcomes.filter((outcome) => 'steady' in outcome);
  if (recordings.length > 0) return recordings;
  throw new NotObservableError(outcomes.find((outcome) => 'skipped' in outcome)?.skipped ?? 'needs waveforms');
});

export function mainRecording(faultCase: FaultCase): Recording {
  const seen = recordingsOf(faultCase).map((recording) => ({
    recording,
    monitor: recording.monitor,
    disturbance: recording.capture.disturbance,
  }));
  const main = nearestBehindFault(seen, faultCase);
  if (!main) throw new NotObservableError('the fault is behind every monitor');
  return main.recording;
}

/** Spreads values for a recording's channels over the three phases, as its voltages and its currents. */
function byPhase({ phases }: Recording, values: readonly Complex[]): block.Vector[] {
  return [0, phases.length].map((first) =>
    block.vector(PHASES.map((phase) => (phases.includes(phase) ? values[first + phases.indexOf(phase)] : ZERO))),
  );
}

/** A fault shorter than a cycle has no phasors of its own, but those from before it still give the load. */
const preFaultReading = memoised((recording: Recording): FullReading => {
  const { steady, inception, rateHz, monitor, capture } = recording;
  const toInception = polar(Math.SQRT1_2, (2 * Math.PI * steady.frequencyHz * inception) / rateHz);
  const [volts, amps] = byPhase(
    recording,
    steady.channels.map(({ peaks }) => mul(peaks[0], toInception)),
  ).map((before): Quantity => ({ before, during: before, change: block.ZERO_VECTOR, error: 0 }));
  return {
    monitor,
    disturbance: capture.disturbance,
    synchronised: capture.waveform.synchronised,
    channels: {},
    volts,
    amps,
    lack: '',
  };
});

/** The reading that gives a recording's phasors from before the fault. */
export function readingBefore(faultCase: FaultCase, recording: Recording): FullReading {
  const own = readingsOf(faultCase)
    .filter(isFull)
    .find(({ disturbance }) => disturbance === recording.capture.disturbance);
  return own ?? preFaultReading(recording);
}

/** One monitor's change at each frequency of the band, ready to be swept. Time runs from its inception. */
export class Transient {
  readonly band: Complex[];

  /** The standard deviations of the spectra's real and imaginary parts. */
  private readonly noise: { volts: number; amps: number };
  readonly sweeps: Sweep[];
  private readonly excitations;
  private readonly atNodes = new Map<number, AtNode[]>();

  constructor(
    readonly end: End,
    readonly recording: Recording,
  ) {
    const { rateHz, inception, soundS, lastsS, steady, phases } = recording;
    this.band = BAND.filter(({ im }) => im / (2 * Math.PI) <= HIGHEST_FRACTION_OF_RATE * rateHz);
    if (this.band.length < FEWEST_FREQUENCIES) {
      throw new NotObservableError(
        `needs ${(FEWEST_FREQUENCIES * STEP_HZ) / HIGHEST_FRACTION_OF_RATE} samples a second or more`,
      );
    }
    const spanS = Math.min(soundS, lastsS, LONGEST_S);
    if (spanS < SHORTEST_S) throw new NotObservableError(`needs ${SHORTEST_S * 1e3} ms of fault without a defect`);
    const from = Math.ceil(inception - inceptionMarginS(rateHz) * rateHz);
    const window = Float64Array.from({ length: Math.floor(inception + spanS * rateHz) - from }, (_, n) => {
      const timeS = (from + n - inception) / rateHz;
      const tapered = Math.max(0, (timeS / spanS - 1) / TAPERED_FRACTION + 1);
      return (Math.exp(-DAMPING_PER_S * timeS) * Math.cos((Math.PI / 2) * tapered) ** 2) / rateHz;
    });
    const windowed = changeOf(recording, from, window.length).map((change) =>
      change.map((value, n) => value * window[n]),
    );
    const spectra = this.band.map((s) => {
      const [cosine, sine] = sinusoids(s.im / rateHz, from - inception, window.length);
      return byPhase(
        recording,
        windowed.map((values) => complex(dot(values, cosine), -dot(values, sine))),
      );
    });
    const noiseOf = (first: number): number =>
      Math.max(...steady.channels.slice(first, first + phases.length).map(({ noise }) => noise)) *
      Math.sqrt(dot(window, window) / 2);
    this.noise = { volts: noiseOf(0), amps: noiseOf(phases.length) };

    this.sweeps = this.band.map((s) => new Sweep(end.zone, end.loading.meanGain, { s }));
    this.excitations = spectra.map(([volts, amps], index) => this.sweeps[index].excitation(volts, amps));
  }

  at(span: Span, distancePu: number): Swept[] {
    return this.sweeps.map((sweep, index) => sweep.at(span, distancePu)(this.excitations[index]));
  }

  /** The voltages and fault currents alone at the lowest frequencies, which neighbouring spans share. */
  atEnd(span: Span, distancePu: 0 | 1, frequencies = this.band.length): AtNode[] {
    const { node1, node2, line } = span.section;
    const node = span.flipped === (distancePu === 0) ? node2 : node1;
    const key = 8 * node + sum(line.phases.map((phase) => 1 << phase));
    const values = this.atNodes.get(key) ?? [];
    for (let index = values.length; index < frequencies; index++)
      values.push(this.sweeps[index].atNode(span, node, this.excitations[index]));
    this.atNodes.set(key, values);
    return values.slice(0, frequencies);
  }

  /** The standard deviation of the loop's voltage at a place: the sweep amplifies the recorder's noise. */
  noiseAt(span: Span, distancePu: number, weights: block.Vector): number[] {
    const probe = block.scale(weights, 1 / block.norm(weights));
    return this.sweeps.map((sweep) => {
      const swept = sweep.at(span, distancePu);
      const [byVolts, byAmps] = [
        sweep.excitation(probe, block.ZERO_VECTOR),
        sweep.excitation(block.ZERO_VECTOR, probe),
      ].map((excitation) => block.norm(swept(excitation).volts));
      return block.norm(weights) * Math.hypot(byVolts * this.noise.volts, byAmps * this.noise.amps);
    });
  }
}

const cached = cacheBy<Recording, End, Transient>();

export function transientOf(end: End, recording: Recording): Transient {
  return cached(recording, end, () => new Transient(end, recording));
}
