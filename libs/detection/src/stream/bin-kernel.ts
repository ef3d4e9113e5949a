// The one part that sees every sample. Each channel is averaged into 16 bins a nominal cycle, and a bin y(k) is
// compared with what the cycle before predicts:
//   e(k) = y(k) - y(k-16) - slip q(k),   q(k) = (y(k-15) - y(k-17)) / (2 sin(2 pi / 16))
// Harmonics cancel in the first difference. `slip` is the angle a cycle gains off nominal, and q the quadrature wave.
import type { SampleRing } from './sample-ring.js';
import { COUNT, DIFFERENCES, PRODUCTS, QUADRATURES, SUMS, type Thresholds, VALUES } from './thresholds.js';

export const BINS_PER_CYCLE = 16;
/** Each channel's bins wrap at a power of two above the 17 that are needed. */
const SLOTS = 32;
const LAST_SLOT = SLOTS - 1;
const QUADRATURE = 1 / (2 * Math.sin((2 * Math.PI) / BINS_PER_CYCLE));
/** Keeps an edge that falls on a sample on one side of it, whatever the rounding of the time stamps. */
const EDGE_MARGIN = 1e-3;

// The edges of the run in hand, shared by all channels. No call outlives its use of them.
const starts = new Int32Array(BINS_PER_CYCLE);
const stops = new Int32Array(BINS_PER_CYCLE);
const shares = new Float64Array(BINS_PER_CYCLE + 1);

export class BinKernel {
  /** Of the last run, a bit for each bin in which a channel stood out, and for each in which one had a gap. */
  standingOut = 0;
  missing = 0;
  private readonly firstEdge: number;
  private readonly bins: Float32Array;

  /** @param firstEdge Where bin 0 starts, and `width` how long each is, in samples. */
  constructor(
    private readonly ring: SampleRing,
    private readonly thresholds: Thresholds,
    firstEdge: number,
    private readonly width: number,
  ) {
    this.firstEdge = firstEdge + EDGE_MARGIN;
    this.bins = new Float32Array(ring.names.length * SLOTS);
  }

  /** The fractional sample index at which a bin starts. That sample is shared with the bin before. */
  edge(bin: number): number {
    return this.firstEdge + bin * this.width;
  }

  /** Takes up to a cycle of bins, and returns how many lay before sample `limit`. */
  run(firstBin: number, most: number, limit: number): number {
    let count = 0;
    let from = Math.floor(this.edge(firstBin));
    shares[0] = this.edge(firstBin) - from;
    for (; count < most; count++) {
      const edge = this.edge(firstBin + count + 1);
      const to = Math.floor(edge);
      if (to >= limit) break;
      starts[count] = this.ring.slotOf(from);
      stops[count] = starts[count] + to - from;
      shares[count + 1] = edge - to;
      from = to;
    }
    this.standingOut = this.missing = 0;
    const channels = count > 0 ? this.ring.names.length : 0;
    for (let channel = 0; channel < channels; channel++) this.runChannel(channel, firstBin & LAST_SLOT, count);
    return count;
  }

  /** The sums stay in registers, yet grow in the same order wherever the runs are cut. */
  private runChannel(channel: number, firstSlot: number, count: number): void {
    const { bins } = this;
    const { samples } = this.ring;
    const { slip, sums, limits } = this.thresholds;
    const limit = limits[channel];
    const sampleRow = (channel * this.ring.stride) | 0;
    const binRow = (channel * SLOTS) | 0;
    const sumRow = (channel * SUMS) | 0;
    const perSample = 1 / this.width;
    let known = 0;
    let values = sums[sumRow + VALUES];
    let differences = sums[sumRow + DIFFERENCES];
    let products = sums[sumRow + PRODUCTS];
    let quadratures = sums[sumRow + QUADRATURES];
    let earliest = bins[binRow | ((firstSlot + 15) & LAST_SLOT)];
    let earlier = bins[binRow | ((firstSlot + 16) & LAST_SLOT)];
    for (let k = 0; k < count; k++) {
      const start = (sampleRow + starts[k]) | 0;
      const stop = (sampleRow + stops[k]) | 0;
      const area = sumOf(samples, start, stop) - shares[k] * samples[start] + shares[k + 1] * samples[stop];
      const slot = (firstSlot + k) | 0;
      const next = bins[binRow | ((slot + 17) & LAST_SLOT)];
      const quadrature = QUADRATURE * (next - earliest);
      let value = area * perSample;
      if (value - value === 0) {
        const difference = value - earlier;
        known++;
        values += value * value;
        differences += difference * difference;
        products += difference * quadrature;
        quadratures += quadrature * quadrature;
        if (Math.abs(difference - slip * quadrature) > limit) this.standingOut |= 1 << k;
      } else {
        // The prediction stands in for a gap, so that a fault which begins inside one is seen after it.
        value = earlier + slip * quadrature;
        this.missing |= 1 << k;
      }
      bins[binRow | (slot & LAST_SLOT)] = value;
      earliest = earlier;
      earlier = next;
    }
    sums[sumRow + COUNT] += known;
    sums[sumRow + VALUES] = values;
    sums[sumRow + DIFFERENCES] = differences;
    sums[sumRow + PRODUCTS] = products;
    sums[sumRow + QUADRATURES] = quadratures;
  }
}

/** Two running sums, so that one addition need not wait for the last. */
function sumOf(samples: Float32Array, from: number, to: number): number {
  let even = 0;
  let odd = 0;
  let n = from;
  for (; n < to - 3; n = (n + 4) | 0) {
    even += samples[n] + samples[(n + 2) | 0];
    odd += samples[(n + 1) | 0] + samples[(n + 3) | 0];
  }
  for (; n < to; n++) even += samples[n];
  return even + odd;
}
