import { NS_PER_S } from '#domain';
import { BINS_PER_CYCLE, BinKernel } from './bin-kernel.js';
import { SLOW_RISE_CYCLES, SlowRise } from './slow-rise.js';
import type { SampleRing } from './sample-ring.js';
import { Thresholds } from './thresholds.js';
import type { Onset, Tick } from './tick.js';

/** A prediction looks this far back. */
const HISTORY_BINS = BINS_PER_CYCLE + 1;
/** The fewest bins that give a usable noise level: four degrees of freedom after the slip. */
const MIN_BINS = 5;
/** What the fit of the steady state needs before a slow rise. */
const STEADY_BEFORE_RISE_CYCLES = 4;

/**
 * Finds onsets: two bins in a row that are over their threshold after a quiet cycle. Bins lie on the UTC second and all that is learnt
 * is forgotten in a few cycles, so a replay from another block triggers on the same bin.
 */
export class Trigger {
  /** Counts each instant once, however many channels lacked it. Whoever reports it sets it back to zero. */
  missingSamples = 0;
  readonly thresholds: Thresholds;
  private readonly slowRise: SlowRise;
  private readonly kernel: BinKernel;
  private readonly firstSlot: number;
  private bin = 0;
  /** The bins that the thresholds learn from next. */
  private learnFrom = 0;
  private learnTo = HISTORY_BINS;
  private wasOverThreshold = false;
  private lastHitBin = 0;
  /** The stream is quiet and no current is rising. */
  isSteady = false;

  /** @param emit Is given a tick at each onset, and whenever `isSteady` changes. */
  constructor(
    private readonly ring: SampleRing,
    private readonly nominalHz: number,
    private readonly emit: (tick: Tick) => void,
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

  /** The index of the first sample that has not been scanned. */
  get scannedTo(): number {
    return this.indexOf(this.bin);
  }

  get frequencyHz(): number {
    return this.nominalHz * (1 + Math.asin(this.thresholds.slip) / (2 * Math.PI));
  }

  /** No two bins in a row have been over their threshold for a cycle. */
  private get isQuiet(): boolean {
    return this.bin - this.lastHitBin > BINS_PER_CYCLE;
  }

  /** Works through the whole bins before sample `limit`. */
  scan(limit: number): void {
    const { kernel } = this;
    const end = kernel.average(this.bin, limit);
    let ticks: Tick[] | undefined;
    while (this.bin < end) {
      const count = Math.min(BINS_PER_CYCLE, this.learnTo - this.bin, end - this.bin);
      kernel.run(this.bin, count);
      if (kernel.overThreshold | kernel.missing || !this.isSteady) this.examine(count, (ticks ??= []));
      else {
        this.bin += count;
        this.wasOverThreshold = false;
      }
      if (this.bin !== this.learnTo) continue;
      this.learn();
      if (this.slowRise.isRising || !this.isSteady) this.note(this.slowRiseOnset(), (ticks ??= []));
    }
    // Only now, since a subscriber may run another trigger, and all share the kernel's memory.
    ticks?.forEach(this.emit);
  }

  /** Goes bin by bin through what the kernel has just run. */
  private examine(count: number, ticks: Tick[]): void {
    const { overThreshold, missing } = this.kernel;
    for (let k = 0; k < count; k++) {
      if (missing & (1 << k)) this.noteGap();
      const isOverThreshold = (overThreshold & (1 << k)) !== 0;
      let onset: Onset | undefined;
      if (isOverThreshold && this.wasOverThreshold) {
        // A bin that agrees with the cycle before shows that cycle to be steady too.
        const steadyFrom = Math.max(0, this.indexOf(this.lastHitBin + 2 - BINS_PER_CYCLE) + 1);
        if (this.isQuiet) onset = { index: this.indexOf(this.bin), steadyFrom };
        this.lastHitBin = this.bin;
      }
      this.wasOverThreshold = isOverThreshold;
      this.bin++;
      this.note(onset, ticks);
    }
  }

  private note(onset: Onset | undefined, ticks: Tick[]): void {
    const isSteady = this.isQuiet && !this.slowRise.isRising;
    if (onset || isSteady !== this.isSteady) ticks.push({ index: this.scannedTo, quiet: this.isSteady, onset });
    this.isSteady = isSteady;
  }

  private noteGap(): void {
    const { ring } = this;
    const [from, to] = [this.indexOf(this.bin), this.indexOf(this.bin + 1)];
    for (let n = from; n < to; n++) if (ring.names.some((_, channel) => !ring.has(channel, n))) this.missingSamples++;
    // A gap does not count towards the quiet cycle that ends a disturbance.
    if (!this.isQuiet && ring.names.every((_, channel) => !ring.has(channel, from))) this.lastHitBin = this.bin;
  }

  /** The first thresholds come from a few bins, so that a record needs little before its fault. Later ones use a cycle. */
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
