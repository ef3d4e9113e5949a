import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { ReadAhead } from './read-ahead.js';

it('returns before deferred work, and keeps the order of one partition only', async () => {
  const [ahead, done] = [new ReadAhead(), [] as string[]];
  const work = (name: string, ms: number) => () => sleep(ms).then(() => void done.push(name));
  await ahead.run(0, true, work('first', 20));
  await ahead.run(1, false, async () => void done.push('other'));
  await ahead.run(0, true, work('second', 1));
  expect(done).toEqual(['other', 'first']);
  await ahead.settled();
  expect(done).toEqual(['other', 'first', 'second']);
});

it('fails the next batch, once and without running it, when deferred work has failed', async () => {
  const ahead = new ReadAhead();
  const work = vi.fn(async () => {});
  await ahead.run(0, true, () => Promise.reject(new Error('lost')));
  await expect(ahead.run(0, false, work)).rejects.toThrow('lost');
  await ahead.run(0, false, work);
  expect(work).toHaveBeenCalledOnce();
});
