import { expect, it } from 'vitest';
import { rehearse } from './rehearsal.js';

it('invents a fault that the detector captures in every run', () => {
  expect(rehearse()).toBeGreaterThanOrEqual(30);
});
