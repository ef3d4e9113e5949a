import { expect, it } from 'vitest';
import { AnswerBuffers, borrow } from './answer-buffers.js';

const recordsIn = (answer: Buffer) => [{ key: null, value: answer.subarray(100, 200) }];

it('uses memory again once its last borrower has given it back', () => {
  const buffers = new AnswerBuffers();
  const first = buffers.take(100_000);
  borrow(recordsIn(first))();
  const giveBack = [borrow(recordsIn(first)), borrow(recordsIn(first))];
  giveBack[0]();
  expect(buffers.take(100_000).buffer === first.buffer).toBe(false);
  giveBack[1]();
  const again = buffers.take(120_000);
  expect([again.buffer === first.buffer, again.length]).toEqual([true, 120_000]);
  expect(buffers.take(100_000).buffer === first.buffer).toBe(false);
});

it('leaves alone what nobody borrowed, and what is too small or belongs to another socket', () => {
  const buffers = new AnswerBuffers();
  const kept = buffers.take(100_000);
  const lent = buffers.take(100_000);
  expect(lent.buffer === kept.buffer).toBe(false);
  borrow(recordsIn(lent))();
  for (const answer of [new AnswerBuffers().take(100_000), buffers.take(50), buffers.take(200_000)])
    expect(answer.buffer === lent.buffer).toBe(false);
});
