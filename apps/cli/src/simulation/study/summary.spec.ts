import { expect, it } from 'vitest';
import { percent } from './summary.js';

it('says 100 % only of all', () => {
  expect([1, 199 / 200, 0.946, undefined].map(percent)).toEqual(['100 %', '99 %', '95 %', '-']);
});
