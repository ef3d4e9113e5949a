import { LimitError } from '#domain';
import { KERNELS_BASE64 } from './assembled.js';

/** The functions of kernels.wat. */
interface Kernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  scale(out: number, a: number, im: number, bytes: number, factor: number): void;
  addScaled(out: number, a: number, im: number, bytes: number, factor: number): void;
  blend(out: number, a: number, b: number, c: number, im: number, bytes: number, p: number, q: number, r: number): void;
  product(out: number, a: number, b: number, im: number, bytes: number): void;
  addProduct(out: number, a: number, b: number, im: number, bytes: number, factor: number): void;
  inverse(out: number, a: number, im: number, bytes: number): void;
  addReal(out: number, a: number, bytes: number, factor: number): void;
  weigh(out: number, a: number, bytes: number): void;
  dot(a: number, b: number, bytes: number): number;
}

// TypeScript keeps these types with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

export const BYTES = Float64Array.BYTES_PER_ELEMENT;
const PAGE_BYTES = 65_536;
const MOST_BYTES = 2 ** 30;
/** A larger workspace is given back after its fit. */
const MOST_KEPT_BYTES = 2 ** 28;

let compiled: object | undefined;
let idle: Workspace | undefined;

/** Doubles that the kernels can reach, handed out like a stack. A position counts doubles. */
export class Workspace {
  readonly kernels: Kernels;
  /** Replaced when the memory grows, so never keep it across a `reserve`. */
  data: Float64Array;
  /** Setting this back to an earlier value frees all that was reserved since. */
  used = 0;

  constructor() {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNELS_BASE64), (letter) => letter.charCodeAt(0)));
    this.kernels = new WebAssembly.Instance(compiled).exports;
    this.data = new Float64Array(this.kernels.memory.buffer);
  }

  /** Room of unknown contents. */
  reserve(count: number): number {
    const position = this.used;
    this.used += evenUp(count);
    while (this.used > this.data.length) {
      if (this.data.byteLength >= MOST_BYTES)
        throw new LimitError('the network is too large or too meshed to fit in 1 GiB');
      this.kernels.memory.grow(this.data.byteLength / PAGE_BYTES);
      this.data = new Float64Array(this.kernels.memory.buffer);
    }
    return position;
  }

  /** A copy of the values, with a zero after them if their number is odd. */
  put(values: Float64Array): number {
    const position = this.reserve(values.length);
    this.data[this.used - 1] = 0;
    this.data.set(values, position);
    return position;
  }

  /** out += factor a */
  add(out: number, a: number, factor: number, count: number): void {
    this.kernels.addReal(out * BYTES, a * BYTES, evenUp(count) * BYTES, factor);
  }

  /** out *= a */
  weigh(out: number, a: number, count: number): void {
    this.kernels.weigh(out * BYTES, a * BYTES, evenUp(count) * BYTES);
  }

  copy(a: number, count: number): number {
    const position = this.reserve(count);
    this.data.copyWithin(position, a, a + evenUp(count));
    return position;
  }

  dot(a: number, b: number, count: number): number {
    return this.kernels.dot(a * BYTES, b * BYTES, evenUp(count) * BYTES);
  }
}

export function evenUp(count: number): number {
  return count + (count & 1);
}

/** Lends a workspace. Its memory is kept for the next fit, since fresh pages cost as much as the arithmetic. */
export function withWorkspace<T>(use: (workspace: Workspace) => T): T {
  const workspace = idle ?? new Workspace();
  idle = undefined;
  try {
    return use(workspace);
  } finally {
    workspace.used = 0;
    if (workspace.data.byteLength <= MOST_KEPT_BYTES) idle = workspace;
  }
}
