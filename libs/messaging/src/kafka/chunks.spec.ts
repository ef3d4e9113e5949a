import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { CHUNK_BYTES, CHUNK_WAIT_MS, ChunkJoiner, type Incoming, type Outgoing, splitIntoChunks } from './chunks.js';

const [first, second] = [randomBytes(2 * CHUNK_BYTES + 1), randomBytes(CHUNK_BYTES + 5)];
const [a, b] = [splitIntoChunks('a', first), splitIntoChunks('b', second)];

function join(records: (Outgoing & { timeMs?: number })[], joiner = new ChunkJoiner()): Incoming[] {
  const whole: Incoming[] = [];
  records.forEach((record, offset) =>
    joiner.add({ ...record, offset: `${offset}`, timestamp: `${record.timeMs ?? 0}` } as any, whole),
  );
  return whole;
}

describe('ChunkJoiner', () => {
  it('joins chunks that interleave, repeat and come out of order', () => {
    const joiner = new ChunkJoiner();
    const whole = join([a[2], b[0], a[0], a[0], b[1], a[1], a[2]], joiner);
    expect(whole.map(({ key, value }) => [key, value.equals(key === 'a' ? first : second)])).toEqual([
      ['b', true],
      ['a', true],
    ]);
    expect(joiner.giveUp()).toEqual([]);
  });

  it('holds the restart point at the first chunk of an unfinished message', () => {
    const joiner = new ChunkJoiner();
    join([b[0], a[0], b[1]], joiner);
    expect(joiner.earliestOffset).toBe(1);
  });

  it('names the missing chunk once later records show that it is not coming', () => {
    const later = { key: 'c', value: Buffer.of(1), timeMs: CHUNK_WAIT_MS + 1 };
    expect(join([a[0], a[2], later]).map(({ key, defect }) => [key, defect])).toEqual([
      ['c', undefined],
      ['a', 'missing chunk 2 of 3'],
    ]);
  });

  it.each(['x 3 3', 'x 0 999999999', 'nonsense'])('refuses the header "%s"', (chunk) => {
    expect(join([{ ...a[0], headers: { chunk } }])[0].defect).toMatch(/chunk header/);
  });
});
