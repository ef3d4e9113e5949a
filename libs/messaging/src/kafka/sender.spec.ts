import { expect, it, onTestFinished, vi } from 'vitest';
import { CHUNK_BYTES, splitIntoChunks } from './chunks.js';
import { Sender } from './sender.js';

it('tells how long a request has waited, and how far apart the chunks of a message may have come', async () => {
  let nowMs = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
  const durationsMs = [10, 9000, 20, 7000];
  const waitedMs: number[] = [];
  const sender: Sender = new Sender(async () => {
    nowMs += durationsMs[waitedMs.length];
    waitedMs.push(sender.waitingMs);
  });
  expect(await sender.send(splitIntoChunks('a', new Uint8Array(3 * CHUNK_BYTES)))).toBe(9020);
  expect(await sender.send(splitIntoChunks('a', new Uint8Array(1)))).toBe(0);
  expect([waitedMs, sender.waitingMs]).toEqual([durationsMs, 0]);
});
