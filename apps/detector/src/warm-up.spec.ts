import { expect, it } from 'vitest';
import { warmUp } from './warm-up.js';

it('invents a fault that the detector captures in every run', () => {
  expect(warmUp()).toBeGreaterThanOrEqual(30);
});
