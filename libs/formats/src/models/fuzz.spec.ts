import { readFileSync } from 'node:fs';
import { describe, it } from 'vitest';
import { solveSteadyState } from '#network';
import { expectValueOrInputError } from '../../../../test/support/fuzz.js';
import { readFeederModel } from './index.js';

const model = (name: string) => readFileSync(new URL(`../../../../test/models/${name}`, import.meta.url));

describe('a damaged model gives a network that can be solved, or a named error', () => {
  it.each(['mixed.dss', 'conductors.dss', 'sections.csv'])('%s', (name) => {
    expectValueOrInputError(model(name), (bytes) => solveSteadyState(readFeederModel({ name, bytes }).network));
  });
});
