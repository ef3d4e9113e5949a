// Fresh memory for each fetch of samples is cold in the cache, and makes V8 collect its whole heap every 64 MB.

/** Smaller answers, such as those to heartbeats, may come at any time and are not worth keeping. */
const LEAST_KEPT_BYTES = 64 * 1024;

interface Loan {
  spare: Set<ArrayBufferLike>;
  borrowers: number;
}

const loans = new WeakMap<ArrayBufferLike, Loan>();

/**
 * The memory for one socket's answers. It is used again only if it was borrowed and all have given it back. kafkajs
 * hands out every batch of a fetch before it sends the next, so no borrower can come after that.
 */
export class AnswerBuffers {
  private readonly spare = new Set<ArrayBufferLike>();

  take(bytes: number): Buffer {
    if (bytes < LEAST_KEPT_BYTES) return Buffer.allocUnsafe(bytes);
    for (const memory of this.spare) {
      this.spare.delete(memory);
      if (memory.byteLength >= bytes) return Buffer.from(memory, 0, bytes);
    }
    const { buffer } = Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(bytes)));
    loans.set(buffer, { spare: this.spare, borrowers: 0 });
    return Buffer.from(buffer, 0, bytes);
  }
}

/** For a reader that keeps nothing of a fetch's records. @returns What gives them back, to be called once. */
export function borrow(records: readonly { key: Buffer | null; value: Buffer | null }[]): () => void {
  const memories = new Set<ArrayBufferLike>();
  for (const { key, value } of records) {
    const memory = (value ?? key)?.buffer;
    if (memory && loans.has(memory)) memories.add(memory);
  }
  const count = (change: number): void => {
    for (const memory of memories) {
      const loan = loans.get(memory)!;
      loan.borrowers += change;
      if (loan.borrowers === 0) loan.spare.add(memory);
      else loan.spare.delete(memory);
    }
  };
  count(1);
  return () => count(-1);
}
