import { sampleCountOf, unpackSamples } from './scalars.js';

/** A batch of this size is still in the processor's cache when it has been decoded. */
export const SLAB_BYTES = 128 * 1024;
/** Enough for several full fetches. */
const MOST_SPARE_SLABS = 128;
/** Bounds what a slab keeps of very short blocks. */
const MOST_KEPT_VIEWS = 512;

class Slab {
  private readonly buffer = new ArrayBuffer(SLAB_BYTES);
  private readonly bytes = new Uint8Array(this.buffer);
  /** A stream's blocks are all of one size, so the views of the last batch mostly fit the next. */
  private readonly views: Float32Array[] = [];
  private viewCount = 0;
  private used = 0;

  hasRoomFor(bytes: Uint8Array): boolean {
    return this.used + bytes.length <= SLAB_BYTES;
  }

  unpack(bytes: Uint8Array): Float32Array {
    const { views, viewCount, used } = this;
    const length = sampleCountOf(bytes);
    let samples = views.at(viewCount);
    if (samples?.length !== length) {
      // The views after one of another size are out of place.
      if (samples) views.length = viewCount;
      samples = new Float32Array(this.buffer, used, length);
      if (viewCount < MOST_KEPT_VIEWS) views.push(samples);
    }
    this.bytes.set(bytes, used);
    this.used += bytes.length;
    this.viewCount++;
    return samples;
  }

  clear(): void {
    this.used = this.viewCount = 0;
  }
}

const spareSlabs: Slab[] = [];

/** Memory for the blocks of one batch. Fresh memory for each would cost more than all the rest of decoding. */
export class SampleArena {
  private readonly slabs: Slab[] = [];
  private slab?: Slab;

  unpack(bytes: Uint8Array): Float32Array {
    if (bytes.length > SLAB_BYTES / 4) return unpackSamples(bytes);
    if (!this.slab?.hasRoomFor(bytes)) {
      this.slab = spareSlabs.pop() ?? new Slab();
      this.slab.clear();
      this.slabs.push(this.slab);
    }
    return this.slab.unpack(bytes);
  }

  /** All the samples unpacked so far may be overwritten from now on. */
  release(): void {
    spareSlabs.push(...this.slabs.splice(0).slice(0, MOST_SPARE_SLABS - spareSlabs.length));
    this.slab = undefined;
  }
}
