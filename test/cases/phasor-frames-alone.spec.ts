import { describe, expect, it } from 'vitest';
import { type FaultType, UTILITY_PRIORS } from '#domain';
import type { Network } from '#network';
import { simulate } from '#simulation';
import { observe } from '../../apps/cli/src/simulation/observe.js';
import { networkOf } from '../support/models.js';

const LENGTH_M = 20_000;
const RADIAL = `Set DefaultBaseFrequency=60
  New Circuit.line bus1=west basekv=34.5 R1=0.3 X1=3 R0=0.5 X0=4
  New Line.span bus1=west bus2=east length=${LENGTH_M / 1000} units=km R1=0.2 X1=0.42 R0=0.38 X0=1.6 C1=9.5 C0=5
  New Load.east bus1=east kV=34.5 kW=4000 pf=0.93
  New Monitor.WEST element=Line.span terminal=1`;
const TIED = `${RADIAL}
  New Vsource.east bus1=east basekv=34.5 angle=-4 R1=0.6 X1=5 R0=1 X0=7
  New Monitor.EAST element=Line.span terminal=2`;

function expectPlaced(network: Network, framesPerS: number, type: FaultType, resistanceOhm: number, offsetM: number) {
  const simulation = simulate(network, {
    durationS: 1.5,
    events: [{ kind: 'fault', atS: 1.003, site: { line: 'span', offsetM }, type, resistanceOhm }],
    frequencyHz: 59.97,
    recorder: { rateHz: 1920 },
  });
  const events = observe(simulation, { network, priors: UTILITY_PRIORS, framesPerS });
  expect(events).toMatchObject([{ kind: 'fault', type, monitors: { length: network.monitors.length } }]);
  expect(Math.abs(events[0].location!.distanceM - offsetM)).toBeLessThan(0.01 * LENGTH_M);
}

describe('PMU frames alone place a lasting fault within a hundredth of the line', () => {
  it.each([
    [10, 'AG', 3, 12_000],
    [60, 'BC', 1, 4000],
    [120, 'CAG', 2, 17_000],
  ] as const)('from one end at %d a second: %s through %d ohm', (...fault) => {
    expectPlaced(networkOf(RADIAL), ...fault);
  });

  it.each([
    [10, 'BG', 40, 7000],
    [30, 'ABC', 5, 15_000],
    [120, 'CG', 60, 18_000],
  ] as const)('from two ends at %d a second: %s through %d ohm', (...fault) => {
    expectPlaced(networkOf(TIED), ...fault);
  });
});
