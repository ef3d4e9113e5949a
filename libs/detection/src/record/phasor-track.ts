import { type Waveform, sampleCount, sampleTimeNs } from '#domain';
import { ZERO, abs, arg, polar, sub } from '#numerics';
import { PhasorEstimator, fitPhasor } from '#signal';
import { type Change, alignedChange, differences, turnBetween, turned } from '../classify/change.js';
import type { FaultClassification } from '../classify/classification.js';
import { FaultSequence } from '../classify/fault-sequence.js';
import { type Snapshot, type Waves, largest, listQuantities, mapQuantities, wavesOf } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';

export const STEPS_PER_CYCLE = 8;
/** A change has begun where the phasors first move at this fraction of their fastest pace. */
const START_FRACTION = 0.05;
/** The frequency is the median over these first cycles, most of which are steady. */
const FREQUENCY_CYCLES = 8;

/** A record's phasors at every eighth of a cycle, for what the trigger cannot follow. They are computed on demand. */
export class PhasorTrack {
  readonly length: number;
  readonly frequencyHz: number;
  /** How many steps a change takes to pass through a relay's filter, if any, and the window. */
  readonly settlingSteps: number;
  private readonly waves: Waves;
  private readonly estimator: PhasorEstimator;
  private readonly window: number;
  private readonly snapshots = new Map<number, Snapshot>();

  constructor(
    readonly record: Waveform,
    private readonly nominalHz: number,
  ) {
    const cycle = record.rateHz / nominalHz;
    const filtered = record.details?.filtered ?? false;
    this.waves = wavesOf(record.channels, sampleCount(record));
    this.estimator = new PhasorEstimator(cycle);
    this.window = filtered ? Math.ceil(cycle / 2) : this.estimator.length;
    this.settlingSteps = (filtered ? 1.5 : 1) * STEPS_PER_CYCLE;
    this.length = Math.max(0, Math.floor(((sampleCount(record) - this.window) * STEPS_PER_CYCLE) / cycle) + 1);
    const cycles = Math.min(FREQUENCY_CYCLES, Math.floor((this.length - 1) / STEPS_PER_CYCLE));
    const slipsRad = Array.from({ length: Math.max(0, cycles) }, (_, k) =>
      arg(turnBetween(this.at(k * STEPS_PER_CYCLE), this.at((k + 1) * STEPS_PER_CYCLE))),
    );
    // A fault turns the voltages too, so of an even count the smaller turn is taken.
    const slipRad = slipsRad.sort((a, b) => Math.abs(a) - Math.abs(b))[(cycles - 1) >> 1] || 0;
    this.frequencyHz = nominalHz * (1 + slipRad / (2 * Math.PI));
  }

  /** The index after the last sample of a step's window. */
  endOf(step: number): number {
    return Math.floor((step * this.estimator.samplesPerCycle) / STEPS_PER_CYCLE) + this.window;
  }

  timeNs(step: number): bigint {
    return sampleTimeNs(this.record, this.endOf(step) - 1);
  }

  at(step: number): Snapshot {
    const { estimator, record } = this;
    const to = this.endOf(step);
    const snapshot =
      this.snapshots.get(step) ??
      mapQuantities(this.waves, (samples) =>
        record.details?.filtered
          ? fitPhasor(samples, estimator.samplesPerCycle, to - this.window, to).phasor
          : estimator.phasor(samples, to - this.window),
      );
    this.snapshots.set(step, snapshot);
    return snapshot;
  }

  isWhole(step: number): boolean {
    return listQuantities(this.at(step)).every((phasor) => Number.isFinite(abs(phasor)));
  }

  /** With the earlier phasors carried on at the record's frequency. */
  between(from: number, to: number): Change {
    const slipRad = (2 * Math.PI * (this.frequencyHz / this.nominalHz - 1) * (to - from)) / STEPS_PER_CYCLE;
    return { before: turned(this.at(from), polar(1, slipRad)), during: this.at(to) };
  }

  /** The last step before the greatest change among steps `from` to `to` began. */
  changeStart(from: number, to: number, quantity: keyof Snapshot): number {
    const paces = Array.from(
      { length: to - from },
      (_, k) => stepIn(this.between(from + k, from + k + 1), quantity) || 0,
    );
    const fastest = Math.max(...paces);
    const earliest = Math.max(0, paces.indexOf(fastest) - this.settlingSteps);
    const first = paces.findIndex((pace, k) => k >= earliest && pace > START_FRACTION * fastest);
    return from + Math.max(0, first);
  }

  /** Follows a fault from a step at which it has settled, until it is over or the record ends. */
  follow(
    fault: FaultClassification,
    inceptionNs: bigint,
    before: Snapshot,
    fromStep: number,
    settings: DetectorSettings,
    noiseA: number,
  ): { sequence: FaultSequence; lastStep: number } {
    const { settlingSteps, length } = this;
    const sequence = new FaultSequence(fault, inceptionNs, settings, settlingSteps / 2, noiseA);
    let [step, changedAt] = [fromStep, fromStep];
    for (; step < length && !sequence.isFull && sequence.current.state !== 'healthy'; step += 2) {
      if (!this.isWhole(step)) continue;
      const boundary = (_leaves: boolean, { operatingQuantity }: FaultClassification, sinceNs: bigint): bigint => {
        const from = Math.max(0, changedAt - settlingSteps / 2, step - 3 * settlingSteps);
        const startNs = this.timeNs(this.changeStart(from, step, operatingQuantity));
        changedAt = step;
        return startNs > sinceNs ? startNs : this.timeNs(step);
      };
      sequence.observe(
        alignedChange(before, this.at(step)),
        { noiseA },
        this.timeNs(step),
        boundary,
        step + 2 >= length,
      );
    }
    return { sequence, lastStep: Math.min(step, length - 1) };
  }
}

/** The largest change in one quantity. */
export function stepIn({ before, during }: Change, quantity: keyof Snapshot): number {
  if (quantity === 'volts' || quantity === 'amps') return largest(differences(before[quantity], during[quantity]));
  return abs(sub(during[quantity] ?? ZERO, before[quantity] ?? ZERO));
}
