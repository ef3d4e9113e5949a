// The one part that sees every sample. Each channel is averaged into 16 bins a nominal cycle, and a bin y(k) is
// compared with what the cycle before predicts:
//   e(k) = y(k) - y(k-16) - slip q(k),   q(k) = (y(k-15) - y(k-17)) / (2 sin(2 pi / 16))
// Harmonics cancel in the first difference. `slip` is the angle a cycle gained off nominal, and q the quadrature wave.
// Bins lie on the UTC second and all that is learnt is forgotten in a few cycles, so a replay triggers on the same bin.
import { NS_PER_S } from '#domain';
import { CREEP_CYCLES, Creep } from './creep.js';
import type { SampleRing } from './sample-ring.js';
import { Thresholds } from './thresholds.js';

const BINS_PER_CYCLE = 16;
/** Each channel's bins wrap at a power of two above the 17 that are needed. */
const SLOTS = 32;
const QUADRATURE = 1 / (2 * Math.sin((2 * Math.PI) / BINS_PER_CYCLE));
/** The fewest residuals that give a usable noise level. */
const FEWEST_RESIDUALS = 5;
/** Keeps an edge that falls on a sample on one side of it, whatever the rounding of the time stamps. */
const EDGE_MARGIN = 1e-3;
const CREEP_STEADY_CYCLES = 4;

/** A departure from a steady state. Both are sample indices. */
export interface Onset {
  /** The end of the first bin that stood out. */
  index: number;
  /** Where the steady state before it began. */
  steadyFrom: number;
  /** A slow rise, noticed long after `index`. */
  creeping?: boolean;
}

export class Trigger {
  /** Counts each instant once, however many channels lacked it. Whoever reports it sets it back to zero. */
  missingSamples = 0;
  readonly thresholds: Thresholds;
  readonly creep: Creep;
  private readonly width: number;
  private readonly firstEdge: number;
  private readonly firstSlot: number;
  private readonly bins: Float64Array;
  private bin = 0;
  private residuals = 0;
  private stoodOut = false;
  private lastHitBin = 0;

  constructor(
    private readonly ring: SampleRing,
    nominalHz: number,
  ) {
    const binsPerS = BINS_PER_CYCLE * nominalHz;
    this.width = ring.rateHz / binsPerS;
    const binsIntoSecond = (Number(((ring.timeNs(0) % NS_PER_S) + NS_PER_S) % NS_PER_S) / 1e9) * binsPerS;
    const firstBin = Math.ceil(binsIntoSecond);
    this.firstEdge = (firstBin - binsIntoSecond) * this.width + EDGE_MARGIN;
    this.firstSlot = firstBin % BINS_PER_CYCLE;
    this.bins = new Float64Array(ring.names.length * SLOTS);
    this.thresholds = new Thresholds(ring.names);
    this.creep = new Creep(ring.names, this.thresholds.limits);
  }

  /** Nothing has stood out for a cycle. */
  get isQuiet(): boolean {
    return this.bin - this.lastHitBin > BINS_PER_CYCLE;
  }

  /** Works through the samples before `limit`, and stops early at an onset. */
  scan(limit: number): Onset | undefined {
    for (;;) {
      const to = this.edge(this.bin + 1);
      if (Math.floor(to) >= limit) return undefined;
      const standsOut = this.takeBin(this.edge(this.bin), to);

      const onset = standsOut && this.stoodOut ? this.hit() : undefined;
      this.stoodOut = standsOut;
      this.bin++;
      const cycleEnds = this.bin > BINS_PER_CYCLE + 1 && this.learn();
      if (onset) return onset;
      if (cycleEnds && this.creeps()) return this.creepOnset();
    }
  }

  private edge(bin: number): number {
    return this.firstEdge + bin * this.width;
  }

  private hit(): Onset | undefined {
    const fresh = this.isQuiet;
    // A bin that agrees with the cycle before vouches for that cycle too.
    const steadyFrom = Math.max(0, Math.ceil(this.edge(this.lastHitBin + 2 - BINS_PER_CYCLE)));
    this.lastHitBin = this.bin;
    return fresh ? { index: Math.floor(this.edge(this.bin)), steadyFrom } : undefined;
  }

  private creeps(): boolean {
    this.creep.add(this.thresholds.levels);
    return this.creep.isRising && this.bin - this.lastHitBin > (CREEP_CYCLES + CREEP_STEADY_CYCLES) * BINS_PER_CYCLE;
  }

  private creepOnset(): Onset {
    const before = (cycles: number): number => Math.floor(this.edge(this.bin - cycles * BINS_PER_CYCLE));
    return { index: before(CREEP_CYCLES), steadyFrom: before(CREEP_CYCLES + CREEP_STEADY_CYCLES), creeping: true };
  }

  /** Returns whether a cycle ended. */
  private learn(): boolean {
    if (++this.residuals < FEWEST_RESIDUALS) return false;
    if (this.thresholds.isArmed && (this.bin + this.firstSlot) % BINS_PER_CYCLE !== 0) return false;
    this.thresholds.closeCycle(this.residuals);
    this.residuals = 0;
    return true;
  }

  /** Returns whether any channel stands out. The samples at the edges are shared between neighbouring bins. */
  private takeBin(from: number, to: number): boolean {
    const { bins, thresholds } = this;
    const { buffers, capacity } = this.ring;
    const { slip, limits } = thresholds;
    const first = Math.floor(from);
    const count = (Math.floor(to) - first) | 0;
    const start = (first % capacity) | 0;
    const stop = Math.min(start + count, capacity) | 0;
    const wrapped = start + count - stop;
    const last = stop === capacity ? wrapped : stop;
    const firstShare = from - first;
    const lastShare = to - first - count;
    const slot = (this.bin % SLOTS) | 0;
    const perSample = 1 / this.width;
    const hasHistory = this.bin > BINS_PER_CYCLE;
    let standsOut = false;
    let missing = false;
    for (let channel = 0; channel < buffers.length; channel++) {
      const samples = buffers[channel];
      let area = sumOf(samples, start, stop) - firstShare * samples[start] + lastShare * samples[last];
      if (wrapped > 0) area += sumOf(samples, 0, wrapped);
      const row = channel * SLOTS;
      const earlier = bins[row + ((slot + 16) & 31)];
      const quadrature = (bins[row + ((slot + 17) & 31)] - bins[row + ((slot + 15) & 31)]) * QUADRATURE;
      const expected = earlier + slip * quadrature;
      // The prediction stands in for a gap, so that a fault which begins inside one is seen after it.
      const known = Number.isFinite(area);
      const value = known ? area * perSample : expected;
      bins[row + slot] = value;
      if (!known) missing = true;
      else if (hasHistory) {
        thresholds.add(channel, value, value - earlier, quadrature);
        if (Math.abs(value - expected) > limits[channel]) standsOut = true;
      }
    }
    if (missing) this.noteGap(first, first + count);
    return standsOut;
  }

  private noteGap(from: number, to: number): void {
    const { buffers, capacity } = this.ring;
    const lacks = (n: number): boolean => buffers.some((samples) => !Number.isFinite(samples[n % capacity]));
    for (let n = from; n < to; n++) if (lacks(n)) this.missingSamples++;
    // Silence is no sign that a disturbance is over.
    if (!this.isQuiet && buffers.every((samples) => !Number.isFinite(samples[from % capacity])))
      this.lastHitBin = this.bin;
  }
}

/** Four running sums, so that one addition need not wait for the last. */
function sumOf(samples: Float32Array, from: number, to: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let n = from;
  for (; n + 3 < to; n += 4) {
    a += samples[n];
    b += samples[n + 1];
    c += samples[n + 2];
    d += samples[n + 3];
  }
  for (; n < to; n++) a += samples[n];
  return a + b + c + d;
}
