import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type IndicatorReport, InputError } from '#domain';
import { eventOf, evidenceOf, forkedFeeder } from '../../../../test/support/forked-feeder.js';
import { METHOD_NAMES } from '../methods/families.js';

const network = forkedFeeder();
const { head, far, sags } = evidenceOf(network, {}, { sagBuses: ['east_end', 'west_end'] });
const indicator = (line: string, tripped: boolean): IndicatorReport => ({
  medium: 'indicator',
  id: line,
  feederId: 'fork',
  timeNs: 0n,
  line,
  tripped,
});

it('lists every method with its estimate or its reason', () => {
  const { estimates } = eventOf(network, [head]);
  expect(estimates.map(({ method }) => method)).toEqual(METHOD_NAMES);
  expect(estimates).toContainEqual({ method: 'two-terminal', skipped: expect.stringMatching(/second monitor/) });
});

it("gives a named method's own answer, and refuses an unknown name", () => {
  const { location, estimates, basis } = eventOf(network, [head], { method: 'takagi' });
  expect(basis).toEqual(['takagi']);
  expect(estimates).toContainEqual(expect.objectContaining({ method: 'takagi', distanceM: location!.distanceM }));
  expect(() => eventOf(network, [head], { method: 'dowsing' })).toThrow(InputError);
});

it('gives the same answer whatever the order of the evidence', () => {
  const evidence = [head, far, indicator('west', false), ...sags];
  const { location } = eventOf(network, evidence);
  fc.assert(
    fc.property(fc.shuffledSubarray(evidence, { minLength: evidence.length }), (shuffled) => {
      expect(eventOf(network, shuffled).location).toEqual(location);
    }),
    { seed: 3, numRuns: 4 },
  );
});

describe('reports from sensors', () => {
  it("turn even odds into 49 to 1 by Bayes' rule, for an indicator that is right 98 times in 100", () => {
    const odds = (evidence: IndicatorReport[]) => {
      const { candidates } = eventOf(network, [head, ...evidence]);
      const [east, west] = ['east', 'west'].map((name) => candidates.find(({ line }) => line === name)!.probability);
      return east / west;
    };
    expect(odds([indicator('east', true)]) / odds([])).toBeCloseTo(49, 0);
    expect(odds([indicator('east', false)]) / odds([])).toBeCloseTo(1 / 49, 3);
  });

  it('are overruled, and named, when the waveforms contradict them', () => {
    const { location, warnings } = eventOf(network, [head, far, indicator('west', true), indicator('nowhere', true)]);
    expect(location!.line).toBe('east');
    expect(warnings).toEqual([
      'the indicator on nowhere was ignored: the model has no such line',
      'the indicator on west tripped, but a fault on east sends no current through it',
    ]);
  });

  it.each(['east', 'west'])('choose the %s branch by the deeper sag', (line) => {
    const own = evidenceOf(network, { site: { line, offsetM: 1800 } }, { sagBuses: ['east_end', 'west_end'] });
    const { location } = eventOf(network, [own.head, ...own.sags]);
    expect(location!.line).toBe(line);
    expect(location!.probability).toBeGreaterThan(0.9);
  });
});

it('reports a fault behind the head as upstream, without a place', () => {
  const behind = evidenceOf(network, { site: { bus: 'bar' } });
  const event = eventOf(network, [behind.head, behind.far]);
  expect(event.kind).toBe('upstream');
  expect(event.location).toBeUndefined();
});
