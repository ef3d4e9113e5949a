import type { SampleRing } from '../sample-ring.js';
import { KERNELS_BASE64 } from './assembled.js';

/** The exports of kernels.wat. */
interface Kernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  average: (means: number, samples: number, firstEdge: number, width: number, bin: number, count: number) => void;
}

// TypeScript keeps these types with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

const PAGE_BYTES = 65_536;
/** The kernel reads four samples at a time. */
const SPARE_SAMPLES = 3;

const { memory, average } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNELS_BASE64, 'base64')))
  .exports;
// Two views of one memory, which holds the means and after them the samples.
let means = new Float64Array(memory.buffer);
let samples = new Float32Array(memory.buffer);

/**
 * Averages each channel over `count` bins from `firstBin`, where bin k starts at sample `firstEdge` + k `width`.
 * @returns A row of `count` means for each channel, valid until the next call. A bin with a gap is not finite.
 */
export function binMeans(
  ring: SampleRing,
  firstEdge: number,
  width: number,
  firstBin: number,
  count: number,
): Float64Array {
  const channels = ring.names.length;
  const from = Math.floor(firstEdge + firstBin * width);
  const length = Math.floor(firstEdge + (firstBin + count) * width) + 1 - from;
  const samplesAt = 2 * channels * count;
  reserve(samplesAt + channels * length + SPARE_SAMPLES);
  ring.copyRows(from, from + length, samples, samplesAt);
  for (let channel = 0; channel < channels; channel++)
    average(8 * channel * count, 4 * (samplesAt + channel * length), firstEdge, width, firstBin, count);
  return means;
}

function reserve(floats: number): void {
  if (floats <= samples.length) return;
  memory.grow(Math.ceil((4 * (floats - samples.length)) / PAGE_BYTES));
  means = new Float64Array(memory.buffer);
  samples = new Float32Array(memory.buffer);
}
