import { describe, expect, it } from 'vitest';
import { UTILITY_PRIORS } from '#domain';
import { simulate } from '#simulation';
import { observe } from '../../apps/cli/src/simulation/observe.js';
import { networkOf } from '../support/models.js';

const LENGTH_M = 80_000;
const network = networkOf(`Set DefaultBaseFrequency=50
  New Circuit.tie bus1=west basekv=132 pu=1.02 frequency=50 R1=0.8 X1=9 R0=1.5 X0=12
  New Vsource.east bus1=east basekv=132 angle=-9 frequency=50 R1=2.5 X1=18 R0=5 X0=30
  New Line.tie bus1=west bus2=east length=${LENGTH_M / 1000} units=km R1=0.12 X1=0.39 R0=0.3 X0=1.25 C1=9.3 C0=5.8 Rg=0.0493
  New Monitor.WEST element=Line.tie terminal=1
  New Monitor.EAST element=Line.tie terminal=2`);

describe('a two-source line whose clocks are seconds apart', () => {
  it.each([
    ['AG', 0.5, 8000, 3.7],
    ['BG', 100, 61_000, -12.0042],
    ['CG', 100, 14_000, 2.5031],
    ['BC', 40, 40_000, 7.0113],
    ['CAG', 100, 73_000, -1.3],
    ['ABC', 25, 27_000, 20.017],
  ] as const)('places %s through %d ohm at %d m within 400 m', (type, resistanceOhm, offsetM, clockErrorS) => {
    const simulation = simulate(network, {
      durationS: 0.24,
      events: [{ kind: 'fault', atS: 0.11, site: { line: 'tie', offsetM }, type, resistanceOhm }],
      frequencyHz: 50.03,
      recorder: { rateHz: 4000, gainError: UTILITY_PRIORS.sensorGain },
      // Like most relays, this one does not know that its clock is wrong.
      recorders: { EAST: { rateHz: 1600, clockErrorS, delayS: 0.0137 } },
      seed: offsetM,
    });
    const events = observe(simulation, { network, priors: UTILITY_PRIORS });
    expect(events).toMatchObject([{ kind: 'fault', type }]);
    expect(events[0].monitors.toSorted()).toEqual(['EAST', 'WEST']);
    expect(Math.abs(events[0].location!.distanceM - offsetM)).toBeLessThan(0.005 * LENGTH_M);
  });
});
