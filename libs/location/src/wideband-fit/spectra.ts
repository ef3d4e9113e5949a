import type { Complex } from '#numerics';

/** One complex value for each frequency: a position in the store of a `Spectra`. */
export type Spectrum = number;

interface Store {
  data: Float64Array;
  used: number;
}

/**
 * Arithmetic on complex values at many frequencies at once. The network's equations have the same shape at every
 * frequency, so they are solved once with spectra in the place of numbers, and the inner loops stay long and simple.
 */
export class Spectra {
  /** A spectrum holds `size` real parts and then `size` imaginary parts; operations touch slots `from` up to `to`. */
  constructor(
    readonly size: number,
    readonly from = 0,
    readonly to = size,
    private readonly store: Store = { data: new Float64Array(size * 8192), used: 0 },
  ) {}

  /** The same spectra, with operations that touch only some slots. */
  view(from: number, to: number): Spectra {
    return new Spectra(this.size, from, to, this.store);
  }

  get data(): Float64Array {
    return this.store.data;
  }

  /** A mark for `release`. */
  get used(): number {
    return this.store.used;
  }

  /** Frees every spectrum made since the mark. */
  release(mark: number): void {
    this.store.used = mark;
  }

  /** A spectrum of unknown contents. */
  private reserve(): Spectrum {
    const { store } = this;
    const spectrum = store.used;
    store.used += 2 * this.size;
    if (store.used > store.data.length) {
      const larger = new Float64Array(2 * store.data.length);
      larger.set(store.data);
      store.data = larger;
    }
    return spectrum;
  }

  zero(): Spectrum {
    const spectrum = this.reserve();
    this.store.data.fill(0, spectrum, spectrum + 2 * this.size);
    return spectrum;
  }

  of(valueAt: (slot: number) => Complex): Spectrum {
    const spectrum = this.zero();
    for (let slot = this.from; slot < this.to; slot++) this.set(spectrum, slot, valueAt(slot));
    return spectrum;
  }

  get(spectrum: Spectrum, slot: number): Complex {
    return { re: this.store.data[spectrum + slot], im: this.store.data[spectrum + this.size + slot] };
  }

  set(spectrum: Spectrum, slot: number, { re, im }: Complex): void {
    this.store.data[spectrum + slot] = re;
    this.store.data[spectrum + this.size + slot] = im;
  }

  scaled(a: Spectrum, factor: number): Spectrum {
    const out = this.reserve();
    const { size, to, data } = this;
    for (let k = this.from; k < to; k++) {
      data[out + k] = factor * data[a + k];
      data[out + size + k] = factor * data[a + size + k];
    }
    return out;
  }

  /** out += factor a */
  addScaled(out: Spectrum, a: Spectrum, factor: number): Spectrum {
    const { size, to, data } = this;
    for (let k = this.from; k < to; k++) {
      data[out + k] += factor * data[a + k];
      data[out + size + k] += factor * data[a + size + k];
    }
    return out;
  }

  /** out = p a + q b + r c */
  blend(out: Spectrum, a: Spectrum, b: Spectrum, c: Spectrum, p: number, q: number, r: number): void {
    const { size, to, data } = this;
    for (let k = this.from; k < to; k++) {
      data[out + k] = p * data[a + k] + q * data[b + k] + r * data[c + k];
      data[out + size + k] = p * data[a + size + k] + q * data[b + size + k] + r * data[c + size + k];
    }
  }

  product(a: Spectrum, b: Spectrum): Spectrum {
    const out = this.reserve();
    const { size, to, data } = this;
    for (let k = this.from; k < to; k++) {
      const aRe = data[a + k];
      const aIm = data[a + size + k];
      const bRe = data[b + k];
      const bIm = data[b + size + k];
      data[out + k] = aRe * bRe - aIm * bIm;
      data[out + size + k] = aRe * bIm + aIm * bRe;
    }
    return out;
  }

  /** out += factor a b */
  addProduct(out: Spectrum, a: Spectrum, b: Spectrum, factor: number): Spectrum {
    const { size, to, data } = this;
    for (let k = this.from; k < to; k++) {
      const aRe = factor * data[a + k];
      const aIm = factor * data[a + size + k];
      const bRe = data[b + k];
      const bIm = data[b + size + k];
      data[out + k] += aRe * bRe - aIm * bIm;
      data[out + size + k] += aRe * bIm + aIm * bRe;
    }
    return out;
  }

  inverse(a: Spectrum): Spectrum {
    const out = this.reserve();
    const { size, to, data } = this;
    for (let k = this.from; k < to; k++) {
      const re = data[a + k];
      const im = data[a + size + k];
      const scale = 1 / (re * re + im * im);
      data[out + k] = re * scale;
      data[out + size + k] = -im * scale;
    }
    return out;
  }
}
