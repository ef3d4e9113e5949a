import type { Complex } from '#numerics';
import { BYTES, type Workspace, evenUp } from './kernels/workspace.js';

/** One complex value for each frequency: a position in a workspace. */
export type Spectrum = number;

/**
 * Arithmetic on complex values at many frequencies at once. The network's equations have the same shape at every
 * frequency, so they are solved once with spectra in the place of numbers, and the inner loops stay long and simple.
 */
export class Spectra {
  /** A spectrum holds this many real parts, and then as many imaginary parts. */
  readonly size: number;
  private readonly kernels: Workspace['kernels'];
  private readonly imaginaryBytes: number;
  private readonly bytes: number;

  /** Operations touch the slots `from`, which must be even, up to `to`. */
  constructor(
    readonly workspace: Workspace,
    slots: number,
    readonly from = 0,
    readonly to = slots,
  ) {
    this.size = evenUp(slots);
    this.kernels = workspace.kernels;
    this.imaginaryBytes = this.size * BYTES;
    this.bytes = evenUp(to - from) * BYTES;
  }

  /** The same spectra, with operations that touch only some slots. */
  view(from: number, to: number): Spectra {
    return new Spectra(this.workspace, this.size, from, to);
  }

  zero(): Spectrum {
    const spectrum = this.reserve();
    this.workspace.data.fill(0, spectrum, spectrum + 2 * this.size);
    return spectrum;
  }

  constant({ re, im }: Complex): Spectrum {
    const spectrum = this.reserve();
    const { size, workspace } = this;
    workspace.data.fill(re, spectrum, spectrum + size).fill(im, spectrum + size, spectrum + 2 * size);
    return spectrum;
  }

  of(valueAt: (slot: number) => Complex): Spectrum {
    const spectrum = this.zero();
    for (let slot = this.from; slot < this.to; slot++) this.set(spectrum, slot, valueAt(slot));
    return spectrum;
  }

  get(spectrum: Spectrum, slot: number): Complex {
    const { data } = this.workspace;
    return { re: data[spectrum + slot], im: data[spectrum + this.size + slot] };
  }

  set(spectrum: Spectrum, slot: number, { re, im }: Complex): void {
    this.workspace.data[spectrum + slot] = re;
    this.workspace.data[spectrum + this.size + slot] = im;
  }

  scaled(a: Spectrum, factor: number): Spectrum {
    const out = this.reserve();
    this.kernels.scale(this.at(out), this.at(a), this.imaginaryBytes, this.bytes, factor);
    return out;
  }

  /** out += factor a */
  addScaled(out: Spectrum, a: Spectrum, factor: number): Spectrum {
    this.kernels.addScaled(this.at(out), this.at(a), this.imaginaryBytes, this.bytes, factor);
    return out;
  }

  /** out = p a + q b + r c */
  blend(out: Spectrum, a: Spectrum, b: Spectrum, c: Spectrum, p: number, q: number, r: number): void {
    this.kernels.blend(this.at(out), this.at(a), this.at(b), this.at(c), this.imaginaryBytes, this.bytes, p, q, r);
  }

  product(a: Spectrum, b: Spectrum): Spectrum {
    const out = this.reserve();
    this.kernels.product(this.at(out), this.at(a), this.at(b), this.imaginaryBytes, this.bytes);
    return out;
  }

  /** out *= a */
  multiply(out: Spectrum, a: Spectrum): void {
    this.kernels.product(this.at(out), this.at(out), this.at(a), this.imaginaryBytes, this.bytes);
  }

  /** out += factor a b */
  addProduct(out: Spectrum, a: Spectrum, b: Spectrum, factor: number): Spectrum {
    this.kernels.addProduct(this.at(out), this.at(a), this.at(b), this.imaginaryBytes, this.bytes, factor);
    return out;
  }

  inverse(a: Spectrum): Spectrum {
    const out = this.reserve();
    this.kernels.inverse(this.at(out), this.at(a), this.imaginaryBytes, this.bytes);
    return out;
  }

  private reserve(): Spectrum {
    return this.workspace.reserve(2 * this.size);
  }

  private at(spectrum: Spectrum): number {
    return (spectrum + this.from) * BYTES;
  }
}
