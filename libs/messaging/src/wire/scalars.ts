import { InputError } from '#domain';

export interface Halves {
  low: number;
  high: number;
}

/** protobufjs would write a bare bigint as 0. */
export function toHalves(value: bigint): Halves {
  if (BigInt.asIntN(64, value) !== value) throw new InputError('a time lies outside the years 1678 to 2262');
  return { low: Number(BigInt.asIntN(32, value)), high: Number(value >> 32n) };
}

export function fromHalves({ low, high }: Halves): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

export function packSamples(samples: Float32Array): Uint8Array {
  return new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
}

/** A copy, since bytes from the wire are unaligned and keep the whole of a fetch alive. */
export function unpackSamples(bytes: Uint8Array): Float32Array {
  const samples = new Float32Array(sampleCountOf(bytes));
  packSamples(samples).set(bytes);
  return samples;
}

export function sampleCountOf(bytes: Uint8Array): number {
  if (bytes.length % 4 !== 0)
    throw new InputError(`${bytes.length} bytes are no whole number of 32-bit floats`, 'channels');
  return bytes.length / 4;
}
