import { encodeMessage } from '#messaging';
import { BLOCK_S, SAMPLES_PER_CYCLE, START_NS, blocksOf, feederIdOf, streamOf } from './feeder.js';

/** So many blocks hold a whole number of cycles. */
const LOOP_BLOCKS = SAMPLES_PER_CYCLE / 2;
const BLOCK_NS = BigInt(BLOCK_S * 1e9);

/** Healthy streams as encoded messages. It makes no garbage, which would be collected in the time of the code under test. */
export class WireFleet {
  private readonly loop = [...blocksOf(streamOf(0), 0, LOOP_BLOCKS)].map((block) =>
    Buffer.from(encodeMessage('samples', block)),
  );
  private readonly idAt = this.loop[0].indexOf(feederIdOf(0));
  private readonly timeAt = this.loop[0].indexOf(Buffer.from(BigInt64Array.of(START_NS).buffer));
  readonly messageBytes = this.loop[0].length;

  /** Each feeder is at another place in one loop of signal. */
  write(feeder: number, block: number, into: Buffer): Buffer {
    this.loop[(block + feeder) % LOOP_BLOCKS].copy(into);
    into.write(feederIdOf(feeder), this.idAt);
    // Monitors start at different times, so their trends and reports do not all fall due at once.
    into.writeBigInt64LE(START_NS + BigInt(block + feeder) * BLOCK_NS, this.timeAt);
    return into;
  }

  /** Room for so many messages, end to end like those of a fetch. */
  slots(count: number): Buffer[] {
    const memory = Buffer.alloc(count * this.messageBytes);
    return Array.from({ length: count }, (_, at) =>
      memory.subarray(at * this.messageBytes, (at + 1) * this.messageBytes),
    );
  }
}
