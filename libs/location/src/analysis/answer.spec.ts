import { describe, expect, it } from 'vitest';
import { type Evidence, type FaultEvent, UTILITY_PRIORS } from '#domain';
import { simulate, simulateBurst } from '#simulation';
import { observe } from '../../../../apps/cli/src/simulation/observe.js';
import { eventOf, evidenceOf, forkedFeeder } from '../../../../test/support/forked-feeder.js';
import { capturesOf } from '../../../../test/support/wave-cases.js';
import type { Factor } from '../factors/factor.js';
import { FAMILIES } from '../methods/families.js';
import { defineMethod } from '../methods/method.js';
import { answerFor } from './answer.js';
import { faultCaseOf } from './fault-case.js';

const network = forkedFeeder();
const sagBuses = ['east_end', 'west_end'];
const { head } = evidenceOf(network);
const faultCase = { ...faultCaseOf([head], network, UTILITY_PRIORS), type: 'AG' as const };
const broken = (): never => {
  throw new TypeError('a defect');
};

it('lists a method that throws as failed, and answers as if it were not there', () => {
  const [first, ...rest] = FAMILIES;
  const families = [{ ...first, methods: [defineMethod('broken', broken), ...first.methods] }, ...rest];
  const [sound, answer] = [answerFor(faultCase), answerFor(faultCase, { families })];
  expect(answer.estimates).toEqual([
    { method: 'broken', skipped: 'failed: a defect', failed: true },
    ...sound.estimates,
  ]);
  expect(answer.best).toEqual(sound.best);
});

it('goes on without a factor that throws, and says so', () => {
  const answer = answerFor(faultCase, { factors: [{ name: 'broken', logLikelihood: broken }] });
  expect(answer.best).toEqual(answerFor(faultCase).best);
  expect(answer.warnings).toEqual(['the broken reports were not used: failed: a defect']);
});

it.each(['east', 'west'])('lets a new factor lead every method onto the %s branch', (name) => {
  const caller: Factor = { name: 'caller', logLikelihood: () => (line) => Math.log(line.name === name ? 9 : 1) };
  const { estimates } = answerFor(faultCase, { factors: [caller] });
  const lines = estimates.flatMap((estimate) => ('line' in estimate && estimate.line !== 'trunk' ? estimate.line : []));
  expect(lines.length).toBeGreaterThan(7);
  expect(new Set(lines)).toEqual(new Set([name]));
});

it('lists the part that the reports point to when enough of them contradict the waveforms', () => {
  const trunk = evidenceOf(network, { site: { line: 'trunk', offsetM: 1000 } });
  const factors = [1, 2].map((n): Factor => ({
    name: `${n}`,
    logLikelihood: () => (line) => (line.name === 'west' ? 0 : -4),
  }));
  expect(
    answerFor({ ...faultCase, waveforms: [trunk.head as (typeof faultCase.waveforms)[0]] }, { factors }).best,
  ).toMatchObject({
    candidates: [{ line: 'west' }, { line: 'trunk', offsetM: expect.closeTo(1000, -2) }],
    warnings: [expect.stringMatching(/^the reports contradict wideband-fit \(\d+ m\)/)],
  });
});

describe.each(['east', 'west'])('sag reports move even odds to the %s branch', (line) => {
  const fault = { site: { line, offsetM: 1800 }, type: 'AB', resistanceOhm: 2 } as const;
  const events = [{ kind: 'fault', atS: 1.003, ...fault } as const];
  const everywhere = simulate(network, { durationS: 1.4, events, recorder: { rateHz: 1600 }, sagBuses });
  const simulation = { ...everywhere, records: everywhere.records.slice(0, 1) };
  const expectMoved = (without: FaultEvent, withSags: FaultEvent) => {
    const odds = ({ candidates }: FaultEvent) => candidates.find((place) => place.line === line)!.probability;
    expect(odds(without)).toBeLessThan(0.55);
    expect(odds(withSags)).toBeGreaterThan(0.9);
  };

  it('in an answer that rests on PMU frames', () => {
    const [without, withSags] = [{ ...simulation, sags: [] }, simulation].map(
      (seen) => observe(seen, { network, priors: UTILITY_PRIORS, framesPerS: 50 })[0],
    );
    expect(withSags.basis).toEqual(['min-reactance']);
    expectMoved(without, withSags);
  });

  it('in an answer that rests on a burst', () => {
    const { records } = simulateBurst(network, {
      durationS: 4e-4,
      fault: { atS: 2e-4, ...fault },
      recorder: { rateHz: 1e7 },
    });
    const burst: Evidence[] = capturesOf(network, records.slice(0, 1));
    const withSags = eventOf(network, [...burst, ...simulation.sags]);
    expect(withSags.basis).toContain('tw-reflection');
    const own = eventOf(network, [...burst, ...simulation.sags], { method: 'tw-reflection' });
    expectMoved(eventOf(network, burst), own);
    expectMoved(eventOf(network, burst), withSags);
  });
});
