import { encodeMessage } from '#messaging';
import type { SimulatedRecord } from '#simulation';
import { BACK_TO_REST, BLOCK_S, SAMPLES_PER_CYCLE, START_NS, blocksOf, feederIdOf, streamOf } from './feeder.js';

/** So many blocks hold a whole number of cycles. */
export const LOOP_BLOCKS = SAMPLES_PER_CYCLE / 2;
const BLOCK_NS = BigInt(BLOCK_S * 1e9);

/** Encoded blocks that can be sent round and round. A scene comes at the start. */
export function loopOf(scene?: SimulatedRecord): Buffer[] {
  const stream = streamOf();
  if (scene) stream.play(scene, BACK_TO_REST);
  return [...blocksOf(stream, 0, LOOP_BLOCKS)].map((block) => Buffer.from(encodeMessage('samples', block)));
}

export const HEALTHY = loopOf();
export const MESSAGE_BYTES = HEALTHY[0].length;
const ID_AT = HEALTHY[0].indexOf(feederIdOf(0));
const TIME_AT = HEALTHY[0].indexOf(Buffer.from(BigInt64Array.of(START_NS).buffer));

/** Copies a block for a feeder and a time. It makes no garbage for the code under test to collect. */
export function stamp(block: Buffer, feeder: number, startNs: bigint, into: Buffer): Buffer {
  block.copy(into);
  into.write(feederIdOf(feeder), ID_AT);
  into.writeBigInt64LE(startNs, TIME_AT);
  return into;
}

/** Each feeder starts at another place and time, so that their trends and reports do not all fall due at once. */
export function stampHealthy(feeder: number, block: number, into: Buffer): Buffer {
  return stamp(HEALTHY[(block + feeder) % LOOP_BLOCKS], feeder, START_NS + BigInt(block + feeder) * BLOCK_NS, into);
}
