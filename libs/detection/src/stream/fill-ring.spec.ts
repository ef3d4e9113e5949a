import { describe, expect, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { CYCLE, cycles, emptyRun } from '../../../../test/support/runs.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import { fillRing } from './fill-ring.js';

const placed = (from: number, count = 1, gapS = 0) => ({ item: cycles(from, count), gapS, clockStepped: false });
const values = { a: placed(0), b: placed(1), c: placed(2), g: placed(2, 1, 0.02), l: placed(0, 4), p: PAUSE as Pause };
const results = { 1: CYCLE, 2: 2 * CYCLE, 3: 3 * CYCLE, 4: 4 * CYCLE, p: PAUSE };

describe('fillRing', () => {
  it('emits the end of the ring about every second cycle, passes on a pause, and completes', () => {
    expectMarbles(fillRing(emptyRun()), { values, results, source: 'abcp|', expected: '1-3p|' });
  });

  it('emits at every block while a window awaits samples', () => {
    const run = Object.assign(emptyRun(), { awaitsSamples: true });
    expectMarbles(fillRing(run), { values, results, source: 'abc|', expected: '123|' });
  });

  it('takes a long block in steps', () => {
    expectMarbles(fillRing(emptyRun()), { values, results, source: 'l---|', expected: '(24)|' });
  });

  it('marks a gap', () => {
    const run = emptyRun();
    expectMarbles(fillRing(run), { values, results, source: 'ag|', expected: '13|' });
    expect([0, CYCLE, 2 * CYCLE].map((index) => run.ring.at(0, index))).toEqual([10_000, NaN, 10_000]);
  });

  itPassesErrorsAndLetsGo(() => fillRing(emptyRun()), values.a);
});
