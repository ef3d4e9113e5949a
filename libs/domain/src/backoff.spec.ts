import { expect, it } from 'vitest';
import { backoffMs } from './backoff.js';

it('doubles the wait up to the longest, and stays there however long an outage lasts', () => {
  const waits = [0, 1, 2, 3, 1e6].map((retries) => backoffMs({ firstMs: 250, longestMs: 1500 }, retries));
  expect(waits).toEqual([250, 500, 1000, 1500, 1500]);
});
