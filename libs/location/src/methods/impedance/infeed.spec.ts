import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type PlantReport, TYPICAL_PRIORS } from '#domain';
import { type Network, nominalPowerW, topologyOf, withOperatingState } from '#network';
import { type Conditions, type Fault, settleTaps, simulate } from '#simulation';
import { ROOT } from '../../../../../test/support/cache.js';
import { networkOf } from '../../../../../test/support/models.js';
import { faultCaseOf } from '../../analysis/fault-case.js';
import { findingOf } from '../../posterior/finding.js';
import { minReactance } from './min-reactance.js';
import { twoTerminal } from './two-terminal.js';

const MOOR = readFileSync(join(ROOT, 'deploy/demo/moor.dss'), 'utf8').replace('Buscoords moor.xy', '');
const SOLAR = /New PVSystem.*/;
const site = { line: 'Village_Lodge', offsetM: 1000 };

/** With the operating state estimated, and with it reported. */
function errorsOf(
  model: Network,
  unsettled: Network,
  type: Fault['type'],
  conditions: Partial<Conditions>,
  method = minReactance,
) {
  const real = settleTaps(unsettled, conditions);
  const events: Fault[] = [{ kind: 'fault', atS: 0.06, site, type, resistanceOhm: 4 }];
  const { records } = simulate(real, { durationS: 0.13, events, recorder: { rateHz: 1920 }, ...conditions });
  const captures = records.flatMap((record, k) =>
    detectInRecord(record, detectorSettingsFor(model, model.monitors[k])),
  );
  const report = (element: string, quantity: PlantReport['quantity'], value: number): PlantReport => ({
    medium: 'plant',
    id: element,
    feederId: 'moor',
    timeNs: records[0].startNs,
    element,
    quantity,
    value,
  });
  const reports = [
    report('Regulator', 'tapPu', real.transformers[0].windings[1].tap),
    report('Bank', 'bankIn', 1),
    ...real.shunts
      .filter(({ generation }) => generation)
      .map((one) => report(one.name, 'outputW', -nominalPowerW(real, one))),
  ];
  const [estimated, reported] = [[], reports].map((given) => {
    const faultCase = { ...faultCaseOf([...captures, ...given], model, TYPICAL_PRIORS), type };
    const [{ distanceM, intervalM }] = findingOf([method.likelihood(faultCase)], faultCase.topology).candidates;
    const trueM = topologyOf(model).distanceM(site);
    return { errorM: Math.abs(distanceM - trueM), covered: intervalM[0] < trueM && trueM < intervalM[1] };
  });
  return { estimated, reported };
}

// Without the generator in the model, three of these are 1.3 to 1.7 km off.
describe('min-reactance, 15 km out, beyond a regulator and plant that feeds the fault', () => {
  const solar = networkOf(MOOR);
  const giving = (value: number) => withOperatingState(solar, { outputsW: new Map([['SolarFarm', { value, sd: 0 }]]) });

  it.each([
    ['AG', 'support', 3e6],
    ['AG', 'hold', 0],
    ['BC', 'cease', 3e6],
    ['BCG', 'support', 1e6],
  ] as const)('places %s beside a solar farm that is set to %s and gives %d W', (type, SolarFarm, outputW) => {
    const { estimated, reported } = errorsOf(solar, giving(outputW), type, { inverters: { SolarFarm } });
    expect(estimated.covered).toBe(true);
    expect(reported.errorM).toBeLessThan(300);
  });

  it.each([
    ['a synchronous machine', 'New Generator.g bus1=Solar kV=12.47 kW=2000 kVA=2500 pf=1 Xdpp=0.2', {}],
    ['motors', '', { motors: { Village: 0.6, Bridge: 0.4 } }],
  ])('allows for %s', (_, plant, conditions) => {
    const model = networkOf(MOOR.replace(SOLAR, plant));
    const { estimated, reported } = errorsOf(model, model, 'AG', conditions);
    expect(estimated.covered).toBe(true);
    expect(reported.errorM).toBeLessThan(300);
  });

  it("widens two-terminal's interval for a farm between its ends", () => {
    const model = networkOf(`${MOOR}\nNew Monitor.LODGE element=Line.Village_Lodge terminal=2`);
    expect(errorsOf(model, model, 'BC', {}, twoTerminal).estimated.covered).toBe(true);
  });
});
