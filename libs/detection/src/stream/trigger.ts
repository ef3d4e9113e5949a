import { NS_PER_S } from '#domain';
import { BINS_PER_CYCLE, BinKernel } from './bin-kernel.js';
import { SLOW_RISE_CYCLES, SlowRise } from './slow-rise.js';
import type { SampleRing } from './sample-ring.js';
import { Thresholds } from './thresholds.js';

/** A prediction looks this far back. */
const HISTORY_BINS = BINS_PER_CYCLE + 1;
/** The fewest bins that give a usable noise level. */
const MIN_BINS = 5;
const STEADY_BEFORE_RISE_CYCLES = 4;

/** A departure from a steady state. Both are sample indices. */
export interface Onset {
  /** The end of the first bin that stood out. */
  index: number;
  /** Where the steady state before it began. */
  steadyFrom: number;
  /** A slow rise, noticed long after `index`. */
  gradual?: boolean;
}

/**
 * Finds onsets: two bins in a row that stand out after a quiet cycle. Bins lie on the UTC second and all that is learnt
 * is forgotten in a few cycles, so a replay from another block triggers on the same bin.
 */
export class Trigger {
  /** Counts each instant once, however many channels lacked it. Whoever reports it sets it back to zero. */
  missingSamples = 0;
  readonly thresholds: Thresholds;
  readonly slowRise: SlowRise;
  private readonly kernel: BinKernel;
  private readonly firstSlot: number;
  private bin = 0;
  /** The bins that the thresholds learn from next. */
  private learnFrom = 0;
  private learnTo = HISTORY_BINS;
  private wasOverThreshold = false;
  private lastHitBin = 0;

  constructor(
    private readonly ring: SampleRing,
    nominalHz: number,
  ) {
    const binsPerS = BINS_PER_CYCLE * nominalHz;
    const width = ring.rateHz / binsPerS;
    const binsIntoSecond = (Number(((ring.timeNs(0) % NS_PER_S) + NS_PER_S) % NS_PER_S) / 1e9) * binsPerS;
    const firstBin = Math.ceil(binsIntoSecond);
    this.firstSlot = firstBin % BINS_PER_CYCLE;
    this.thresholds = new Thresholds(ring.names);
    this.slowRise = new SlowRise(ring.names, this.thresholds.limits);
    this.kernel = new BinKernel(ring, this.thresholds, (firstBin - binsIntoSecond) * width, width);
  }

  /** Nothing has stood out for a cycle. */
  get isQuiet(): boolean {
    return this.bin - this.lastHitBin > BINS_PER_CYCLE;
  }

  /** Works through the samples before `limit`, and stops early after an onset. */
  scan(limit: number): Onset | undefined {
    const { kernel } = this;
    const end = kernel.average(this.bin, limit);
    let onset: Onset | undefined;
    while (!onset && this.bin < end) {
      const count = Math.min(BINS_PER_CYCLE, this.learnTo - this.bin, end - this.bin);
      kernel.run(this.bin, count);
      if (kernel.overThreshold | kernel.missing) onset = this.examine(count);
      else {
        this.bin += count;
        this.wasOverThreshold = false;
      }
      if (this.bin === this.learnTo) {
        this.learn();
        onset ??= this.slowRiseOnset();
      }
    }
    return onset;
  }

  /** Goes through a run bin by bin. It is too short to hold two onsets. */
  private examine(count: number): Onset | undefined {
    const { overThreshold, missing } = this.kernel;
    let onset: Onset | undefined;
    for (let k = 0; k < count; k++, this.bin++) {
      if (missing & (1 << k)) this.noteGap();
      const isOverThreshold = (overThreshold & (1 << k)) !== 0;
      if (isOverThreshold && this.wasOverThreshold) {
        // A bin that agrees with the cycle before vouches for that cycle too.
        const steadyFrom = Math.max(0, this.indexOf(this.lastHitBin + 2 - BINS_PER_CYCLE) + 1);
        if (this.isQuiet) onset = { index: this.indexOf(this.bin), steadyFrom };
        this.lastHitBin = this.bin;
      }
      this.wasOverThreshold = isOverThreshold;
    }
    return onset;
  }

  private noteGap(): void {
    const { ring } = this;
    const [from, to] = [this.indexOf(this.bin), this.indexOf(this.bin + 1)];
    for (let n = from; n < to; n++) if (ring.names.some((_, channel) => !ring.has(channel, n))) this.missingSamples++;
    // Silence is no sign that a disturbance is over.
    if (!this.isQuiet && ring.names.every((_, channel) => !ring.has(channel, from))) this.lastHitBin = this.bin;
  }

  /** The first lesson is as short as can be, so that a record needs little before its fault. The rest end on cycles. */
  private learn(): void {
    const { thresholds, bin } = this;
    if (this.learnFrom === 0) {
      thresholds.discard();
      this.learnTo = bin + MIN_BINS;
    } else {
      thresholds.closeCycle(bin - this.learnFrom);
      this.slowRise.add(thresholds.levels);
      const toCycleEnd = BINS_PER_CYCLE - ((bin + this.firstSlot) & (BINS_PER_CYCLE - 1));
      this.learnTo = bin + toCycleEnd + (toCycleEnd < MIN_BINS ? BINS_PER_CYCLE : 0);
    }
    this.learnFrom = bin;
  }

  private slowRiseOnset(): Onset | undefined {
    if (!this.slowRise.isRising) return undefined;
    const steadyBin = this.bin - (SLOW_RISE_CYCLES + STEADY_BEFORE_RISE_CYCLES) * BINS_PER_CYCLE;
    if (steadyBin <= this.lastHitBin) return undefined;
    const index = this.indexOf(this.bin - SLOW_RISE_CYCLES * BINS_PER_CYCLE);
    return { index, steadyFrom: this.indexOf(steadyBin), gradual: true };
  }

  private indexOf(bin: number): number {
    return Math.floor(this.kernel.edge(bin));
  }
}
