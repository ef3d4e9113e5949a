import { abs, arg, mul, polar, scale } from '#numerics';
import { PhasorEstimator, type SteadyChannel, type SteadyState, fitSteadyState } from '#signal';
import { turnBetween, turned } from '../classify/change.js';
import { type Quantities, type Snapshot, type Waves, listQuantities, mapQuantities } from '../quantities.js';
import type { Onset } from '../stream/tick.js';
import { LOOK_BACK_CYCLES, type RingReader } from './ring-reader.js';

/** The span of the fit. A frequency needs a little over one cycle, and loads drift over many. */
const LONGEST_CYCLES = 3;
const SHORTEST_CYCLES = 1.1;
/** A fault that starts at a voltage zero takes a while to stand out, so the fit stops short of the onset. */
export const GUARD_CYCLES = { most: 0.5, least: 0.15 };

/** Averaging over a cycle shrinks white noise, but a real channel's noise is not white. */
const PHASOR_NOISE_FRACTION = 0.5;
/** A harmonic below this fraction of the noise is not worth subtracting. */
const NEGLIGIBLE = 0.3;

/** The steady state before a disturbance, which can be continued through it. */
export class Baseline {
  readonly frequencyHz: number;
  readonly estimator: PhasorEstimator;
  private readonly stepRad: number;
  private readonly channels: Quantities<SteadyChannel>;

  /** @param origin The sample index, fractional once re-locked, at which the fit's angles hold. */
  private constructor(
    private readonly steady: SteadyState,
    shape: Waves,
    private origin: number,
    /** The index after the last fitted sample. */
    readonly end: number,
    rateHz: number,
  ) {
    this.frequencyHz = steady.frequencyHz;
    this.estimator = new PhasorEstimator(rateHz / steady.frequencyHz);
    this.stepRad = (2 * Math.PI * steady.frequencyHz) / rateHz;
    let next = 0;
    this.channels = mapQuantities(shape, () => steady.channels[next++]);
  }

  static before(onset: Onset, reader: RingReader, nominalHz: number): Baseline | undefined {
    const { rateHz } = reader.ring;
    const spare = onset.index - onset.steadyFrom - reader.cycles(SHORTEST_CYCLES);
    const guard = Math.max(reader.cycles(GUARD_CYCLES.least), Math.min(reader.cycles(GUARD_CYCLES.most), spare));
    const earliest = Math.max(onset.steadyFrom, onset.index - reader.cycles(LOOK_BACK_CYCLES));
    for (let to = onset.index - guard; to > earliest; to -= reader.cycles(1 / 2)) {
      for (const cycles of [LONGEST_CYCLES, SHORTEST_CYCLES]) {
        const from = Math.max(earliest, to - reader.cycles(cycles));
        const waves = reader.read(from, to);
        const steady = waves && fitSteadyState(listQuantities(waves), rateHz, nominalHz, 0, to - from);
        if (!steady) continue;
        // On a dead line there is only noise to fit a frequency to.
        const live = steady.channels.some(({ peaks, noise }) => abs(peaks[0]) > 5 * noise);
        return new Baseline(live ? steady : { ...steady, frequencyHz: nominalHz }, waves, from, to, rateHz);
      }
    }
    return undefined;
  }

  /** The largest phasor that noise alone gives. */
  noise(of: keyof Waves): number {
    return PHASOR_NOISE_FRACTION * Math.max(0, ...[this.channels[of] ?? []].flat().map(({ noise }) => noise));
  }

  /** With their angles at a sample index. */
  phasorsAt(index: number): Snapshot {
    const fundamentals = mapQuantities(this.channels, ({ peaks }) => scale(peaks[0], Math.SQRT1_2));
    return turned(fundamentals, polar(1, this.stepRad * (index - this.origin)));
  }

  /** Makes up for the drift since the fit, given the phasors of undisturbed voltages with their angles at `index`. */
  lockTo(snapshot: Snapshot, index: number): void {
    if (snapshot.volts) this.origin -= arg(turnBetween(this.phasorsAt(index), snapshot)) / this.stepRad;
  }

  /** What the disturbance adds to waves that start at sample index `from`. Any of them may be left out. */
  subtractFrom(waves: Waves, from: number): Waves {
    const phases = (of: 'volts' | 'amps'): Float32Array[] | undefined => {
      const channels = this.channels[of];
      return channels && waves[of]?.map((samples, phase) => this.subtract(channels[phase], samples, from));
    };
    const residual = (of: 'residualVolts' | 'residualAmps'): Float32Array | undefined => {
      const [channel, samples] = [this.channels[of], waves[of]];
      return channel && samples && this.subtract(channel, samples, from);
    };
    return {
      volts: phases('volts'),
      amps: phases('amps'),
      residualVolts: residual('residualVolts'),
      residualAmps: residual('residualAmps'),
    };
  }

  private subtract({ offset, peaks, noise }: SteadyChannel, samples: Float32Array, from: number): Float32Array {
    const change = new Float32Array(samples.length);
    for (let n = 0; n < change.length; n++) change[n] = samples[n] - offset;
    this.steady.orders.forEach((order, index) => {
      if (abs(peaks[index]) <= NEGLIGIBLE * noise) return;
      const stepRad = order * this.stepRad;
      const twiceCosine = 2 * Math.cos(stepRad);
      const at = (n: number): number => mul(peaks[index], polar(1, stepRad * (from + n - this.origin))).re;
      for (let n = 0, previous = at(-1), value = at(0); n < change.length; n++) {
        change[n] -= value;
        const following = twiceCosine * value - previous;
        previous = value;
        value = following;
      }
    });
    return change;
  }
}
