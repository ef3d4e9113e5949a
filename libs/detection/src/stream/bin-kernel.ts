// The one part that sees every sample. Each channel is averaged into 16 bins a nominal cycle, and a bin y(k) is
// compared with what the cycle before predicts:
//   e(k) = y(k) - y(k-16) - slip q(k),   q(k) = (y(k-15) - y(k-17)) / (2 sin(2 pi / 16))
// Harmonics cancel in the first difference. `slip` is the angle a cycle gains off nominal, and q the quadrature wave.
import { binMeans } from './kernels/bin-means.js';
import type { SampleRing } from './sample-ring.js';
import { LOOK_AHEAD_SAMPLES, findWildSample, floorOf, sharpestPeak } from './smoothness.js';
import { COUNT, DIFFERENCES, PRODUCTS, QUADRATURES, SUMS, type Thresholds, VALUES } from './thresholds.js';

/** The usual least rate of a relay's record, so that every rate gives the same bins. */
export const BINS_PER_CYCLE = 16;
/** Each channel's bins wrap at a power of two above the 17 that are needed. */
const SLOTS = 32;
const LAST_SLOT = SLOTS - 1;
const QUADRATURE = 1 / (2 * Math.sin((2 * Math.PI) / BINS_PER_CYCLE));
/** Keeps an edge that falls on a sample on one side of it, whatever the rounding of the time stamps. */
const EDGE_MARGIN = 1e-3;

/** Holds a bin and its neighbours at the highest rate. */
const scratch = new Float32Array(4096);

export class BinKernel {
  /** Of the last run, a bit for each bin in which a channel was over its threshold, and for each in which one had a gap. */
  overThreshold = 0;
  missing = 0;
  private readonly firstEdge: number;
  private readonly bins: Float32Array;
  /** The bins that were averaged last. */
  private means: Float64Array = new Float64Array();
  private meansFrom = 0;
  private meansCount = 0;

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

  /** Readies the bins from this one that lie before sample `limit`, until any kernel averages again. Returns their end. */
  average(firstBin: number, limit: number): number {
    let count = 0;
    while (Math.floor(this.edge(firstBin + count + 1)) < limit) count++;
    if (count > 0) this.means = binMeans(this.ring, this.firstEdge, this.width, firstBin, count);
    this.meansFrom = firstBin;
    this.meansCount = count;
    return firstBin + count;
  }

  /** Takes up to a cycle of the bins that are ready. */
  run(firstBin: number, count: number): void {
    this.overThreshold = this.missing = 0;
    for (let channel = 0; channel < this.ring.names.length; channel++) this.runChannel(channel, firstBin, count);
  }

  /** Replaces a wild sample in a bin, before it can reach the thresholds or a capture. Returns whether it found one. */
  private repair(channel: number, bin: number): boolean {
    const { ring, width } = this;
    const [from, to] = [Math.floor(this.edge(bin)), Math.floor(this.edge(bin + 1)) + 1];
    const floor = floorOf(ring.names[channel]);
    const [near, end] = [Math.max(ring.start, from - 2), Math.min(ring.end, to + LOOK_AHEAD_SAMPLES)];
    // A quick look first, since every bin of a fault's first cycle comes here.
    if (sharpestPeak(ring.readChannel(channel, near, end, scratch), from - near, to - near, floor / 2) === undefined)
      return false;
    const samplesPerCycle = BINS_PER_CYCLE * width;
    const start = Math.max(ring.start, from - Math.ceil(1.5 * samplesPerCycle));
    const samples = ring.readChannel(channel, start, end);
    const wild = findWildSample(samples, [from - start, to - start], samplesPerCycle, floor);
    if (!wild) return false;
    // A pulse that comes back a cycle later is real, as is the narrow peak of an inrush current.
    const recurs = ({ channel: name, index }: SampleRing['repairs'][number]): boolean =>
      name === ring.names[channel] && Math.abs(start + wild.index - index - samplesPerCycle) <= width;
    if (ring.repairs.some(recurs)) return false;
    ring.repair(channel, start + wild.index, wild.value);
    // The same bins again, into the same memory.
    binMeans(ring, this.firstEdge, width, this.meansFrom, this.meansCount);
    return true;
  }

  /** The sums are kept in local variables for speed. They are added in one order, so rounding does not depend on the cuts. */
  private runChannel(channel: number, firstBin: number, count: number): void {
    const { bins, means } = this;
    const { slip, sums, limits } = this.thresholds;
    const limit = limits[channel];
    // Until there is a threshold, every bin is searched for a wild sample.
    const searchLimit = limit === Infinity ? -1 : limit;
    const firstSlot = firstBin & LAST_SLOT;
    const meanRow = (channel * this.meansCount + firstBin - this.meansFrom) | 0;
    const binRow = (channel * SLOTS) | 0;
    const sumRow = (channel * SUMS) | 0;
    let known = 0;
    let values = sums[sumRow + VALUES];
    let differences = sums[sumRow + DIFFERENCES];
    let products = sums[sumRow + PRODUCTS];
    let quadratures = sums[sumRow + QUADRATURES];
    let earliest = bins[binRow | ((firstSlot + 15) & LAST_SLOT)];
    let earlier = bins[binRow | ((firstSlot + 16) & LAST_SLOT)];
    for (let k = 0; k < count; k++) {
      const slot = (firstSlot + k) | 0;
      const next = bins[binRow | ((slot + 17) & LAST_SLOT)];
      const quadrature = QUADRATURE * (next - earliest);
      let value = means[(meanRow + k) | 0];
      if (!(Math.abs(value - earlier - slip * quadrature) <= searchLimit) && this.repair(channel, firstBin + k))
        value = means[(meanRow + k) | 0];
      if (value - value === 0) {
        const difference = value - earlier;
        known++;
        values += value * value;
        differences += difference * difference;
        products += difference * quadrature;
        quadratures += quadrature * quadrature;
        if (Math.abs(difference - slip * quadrature) > limit) this.overThreshold |= 1 << k;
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
