import { sampleCountOf, unpackSamples } from './scalars.js';

const SLAB_BYTES = 128 * 1024;
/** Enough for two full fetches. */
const MOST_SPARE_SLABS = 128;

const spareSlabs: Uint8Array<ArrayBuffer>[] = [];

/** Memory for the blocks of one batch. Fresh memory for each would cost more than all the rest of decoding. */
export class SampleArena {
  private readonly slabs: Uint8Array<ArrayBuffer>[] = [];
  private slab = new Uint8Array();
  private buffer = this.slab.buffer;
  private used = 0;

  unpack(bytes: Uint8Array): Float32Array {
    if (bytes.length > SLAB_BYTES / 4) return unpackSamples(bytes);
    if (this.used + bytes.length > this.slab.length) {
      this.slab = spareSlabs.pop() ?? new Uint8Array(SLAB_BYTES);
      this.slabs.push(this.slab);
      [this.buffer, this.used] = [this.slab.buffer, 0];
    }
    const samples = new Float32Array(this.buffer, this.used, sampleCountOf(bytes));
    this.slab.set(bytes, this.used);
    this.used += bytes.length;
    return samples;
  }

  /** All the samples unpacked so far may be overwritten from now on. */
  release(): void {
    spareSlabs.push(...this.slabs.splice(0).slice(0, MOST_SPARE_SLABS - spareSlabs.length));
    this.used = this.slab.length;
  }
}
