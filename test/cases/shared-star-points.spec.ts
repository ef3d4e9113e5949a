import { expect, it } from 'vitest';
import { solveSteadyState } from '#network';
import { abs, sub } from '#numerics';
import { networkOf } from '../support/models.js';
import { locateWith, recordFault } from '../support/strikes.js';

const network = networkOf(`New Circuit.c basekv=12.47 bus1=sub mvasc3=200 mvasc1=200
  New LineCode.c r1=0.3 x1=0.4 r0=0.6 x0=1.4 c1=10 c0=5 units=km
  New Line.near sub mid c 3 units=km
  New Line.far mid end c 5 units=km
  New Transformer.a phases=1 buses=[mid.1.4 x.1.2] kvs=[7.2 2.4] kvas=[1500 1500] xhl=4 wdg=1 rneut=8
  New Transformer.b phases=1 buses=[mid.2.4 x.2.3] kvs=[7.2 2.4] kvas=[1000 1000] xhl=4
  New Transformer.c phases=1 buses=[mid.3.4 x.3.1] kvs=[7.2 2.4] kvas=[1000 1000] xhl=4
  New Load.x bus1=x conn=delta kv=2.4 kw=1500`);

it('a bank on one earthing resistor is the same to the simulator, the phasor solver and the fit', () => {
  const site = { line: 'far', offsetM: 2000 };
  const { event } = locateWith(network, recordFault(network, { site, type: 'AG', resistanceOhm: 20 }, 1));
  const state = solveSteadyState(network, { ...site, type: 'AG', resistanceOhm: 20 });
  const [during, before] = [state, solveSteadyState(network)].map((one) => one.monitorCurrents(network.monitors[0])[0]);
  expect(event.peakCurrentA! / (Math.SQRT2 * abs(sub(during, before)))).toBeCloseTo(1, 1);
  expect(event.basis).toEqual(['wideband-fit']);
  expect(Math.abs(event.location!.distanceM - 5000)).toBeLessThan(100);
  expect(event.resistanceOhm).toBeCloseTo(20, 0);
});
