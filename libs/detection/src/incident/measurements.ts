import { type Change, alignedChange, differences, dip } from '../classify/change.js';
import type { BoundaryFinder } from '../classify/fault-sequence.js';
import { type FaultClassification, type WaveShape } from '../classify/classification.js';
import { SAG_DIP } from '../classify/fault-current.js';
import { mapQuantities } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import type { Onset } from '../stream/tick.js';
import { ARCING_CYCLES, type Arcing, findArcing, mayBeArcing } from './arcing.js';
import { ASSESSED_CYCLES, type Assessment, WINDOW_CYCLES, assess, secondHarmonic } from './assessment.js';
import { type Baseline, GUARD_CYCLES } from './baseline.js';
import { firstDeparture, settlingIndex, operatingWaves } from './boundary.js';
import { findInception } from './inception.js';
import type { RingReader } from './ring-reader.js';

/** Three readings half a cycle apart confirm a state, so it began within this many cycles. */
const BOUNDARY_CYCLES = 4.25;
/** A fault that reaches this fraction of its peak within two cycles is a new one; a slower one has been growing. */
const ABRUPT_FRACTION = 0.7;
/** About how long a state has lasted when it is confirmed. It dates a change that the waves do not show. */
const CONFIRMING_CYCLES = 2;

/** Takes the measurements of one incident from the ring. Each is undefined when a gap is in the way. */
export class Measurements {
  constructor(
    readonly reader: RingReader,
    readonly baseline: Baseline,
    private readonly settings: DetectorSettings,
  ) {}

  inception({ index, steadyFrom }: Onset, now: number): number {
    const { reader, baseline } = this;
    const searchFrom = Math.max(baseline.end, index - reader.cycles(GUARD_CYCLES.most));
    const from = Math.max(steadyFrom, searchFrom - reader.cycles(2));
    const to = Math.min(now, index + reader.cycles(1 / 8) + 2);
    const waves = reader.read(from, to);
    const { samplesPerCycle } = baseline.estimator;
    const found =
      waves && findInception(baseline.subtractFrom(waves, from), samplesPerCycle, searchFrom - from, to - from);
    return found === undefined ? index - reader.cycles(1 / 32) : from + found;
  }

  /** Where the data end within a cycle of `start`, the window reaches back before it. */
  assess(start: number, now: number, fromRest: boolean): Assessment | undefined {
    const { reader, baseline } = this;
    const to = Math.min(now, start + reader.cycles(ASSESSED_CYCLES));
    const from = Math.min(start, to - baseline.estimator.length);
    const waves = reader.read(from, to);
    return (
      waves &&
      assess(
        baseline.subtractFrom(waves, from),
        from,
        baseline,
        this.settings,
        from < start ? 'partial' : fromRest ? 'fromRest' : 'midway',
      )
    );
  }

  /** Classifies the samples before a gap. Since they are few, a fault counts only if it also sags the voltage. */
  assessBeforeGap(start: number, now: number): Assessment | undefined {
    const to = this.reader.unbrokenTo(start, now);
    const assessment = to - start >= this.reader.cycles(1 / 2) ? this.assess(start, to, true) : undefined;
    return assessment?.classification?.nature === 'fault' && dip(assessment.change) > SAG_DIP ? assessment : undefined;
  }

  /** The phasors of the window that ends at `now`, against the baseline's. */
  reading(now: number, cycles = WINDOW_CYCLES): { change: Change; shape: WaveShape } | undefined {
    const { reader, baseline } = this;
    const length = Math.max(reader.cycles(cycles), baseline.estimator.length);
    const waves = reader.read(now - length, now);
    if (!waves) return undefined;
    const during = mapQuantities(waves, (samples) => baseline.estimator.estimate(samples, 0, length));
    const change = alignedChange(baseline.phasorsAt(now - length), during);
    const steps = differences(change.before.amps, during.amps);
    return {
      change,
      shape: {
        shiftHolds: true,
        noiseA: baseline.noise('amps'),
        secondHarmonic: secondHarmonic(waves, baseline, [0, length], steps),
      },
    };
  }

  /** Locks the baseline to the cycle that ends at `index`. */
  relock(index: number): void {
    const { reader, baseline } = this;
    const from = index - baseline.estimator.length;
    const volts = reader.read(from, index)?.volts?.map((samples) => baseline.estimator.phasor(samples, 0));
    baseline.lockTo({ volts }, from);
  }

  arcing(now: number): Arcing | undefined {
    const change = this.reading(now)?.change;
    if (!change || !mayBeArcing(change)) return undefined;
    const from = now - ARCING_CYCLES * this.baseline.estimator.length;
    const waves = this.reader.read(from, now);
    this.relock(Math.round((from + now) / 2));
    return waves && findArcing(this.baseline.subtractFrom({ amps: waves.amps }, from), from, this.baseline);
  }

  /** The inception of a fault that shows in the last window. Undefined if the fault grew gradually. */
  abruptStart(fault: FaultClassification, now: number): number | undefined {
    const from = now - this.reader.cycles(WINDOW_CYCLES + 1.25);
    const waves = this.reader.read(from, now);
    if (!waves) return undefined;
    const { index, peak } = firstDeparture(operatingWaves(waves, fault), this.baseline.estimator.samplesPerCycle);
    return peak > ABRUPT_FRACTION * Math.SQRT2 * fault.size ? from + index : undefined;
  }

  boundaryFinder(now: number): BoundaryFinder {
    const { reader } = this;
    const { samplesPerCycle } = this.baseline.estimator;
    return (leavesFault, fault, sinceNs) => {
      const since = Math.round(reader.indexAt(sinceNs));
      const from = Math.max(now - reader.cycles(BOUNDARY_CYCLES), leavesFault ? since : 0);
      const waves = reader.read(from, now);
      const shown = waves ? operatingWaves(waves, fault) : [];
      let index = now - reader.cycles(CONFIRMING_CYCLES);
      if (shown.length > 0) {
        index =
          from + (leavesFault ? settlingIndex(shown, samplesPerCycle) : firstDeparture(shown, samplesPerCycle).index);
      }
      return reader.timeNs(Math.max(since + 1, index));
    };
  }
}
