import { describe, expect, it } from 'vitest';
import type { FaultType } from '#domain';
import { topologyOf } from '#network';
import { networkOf } from '../../../../test/support/models.js';
import { locateWith, recordFault } from '../../../../test/support/strikes.js';

const network = networkOf(`New Circuit.c basekv=34.5 bus1=sub mvasc3=500 mvasc1=500
  New LineCode.c r1=0.2 x1=0.4 r0=0.5 x0=1.3 c1=10 c0=5 units=km
  New Line.high sub station c 12 units=km
  New Transformer.t buses=[station bar] conns=[delta wye] kvs=[34.5 12.47] kvas=[10000 10000] xhl=7
  New Line.low bar town c 8 units=km
  New Load.town bus1=town kv=12.47 kw=2000 pf=0.95`);

function locate(line: string, type: FaultType, hasTransients: boolean) {
  const site = { line, offsetM: 5000 };
  const group = recordFault(network, { site, type, resistanceOhm: 2 }, 1);
  // A relay's filtered record leaves only the power-frequency currents.
  const evidence = group.evidence.map((item) =>
    item.medium === 'waveform' && !hasTransients
      ? { ...item, waveform: { ...item.waveform, details: { filtered: true } } }
      : item,
  );
  const { event } = locateWith(network, { ...group, evidence });
  return { event, errorM: Math.abs((event.location?.distanceM ?? NaN) - topologyOf(network).distanceM(site)) };
}

describe.each([true, false])('with transients: %s', (hasTransients) => {
  it.each(['AG', 'CG', 'BC', 'ABG', 'ABC'] as const)(
    'a fault of type %s behind a delta-wye transformer is placed as such',
    (type) => {
      const { event, errorM } = locate('low', type, hasTransients);
      expect([event.type, event.location?.line]).toEqual([type, 'low']);
      if (!hasTransients) expect(event.basis).toEqual(['behind-transformer']);
      expect(errorM).toBeLessThan(150);
    },
  );

  it.each(['AG', 'CA'] as const)('a fault of type %s before it stays there', (type) => {
    const { event, errorM } = locate('high', type, hasTransients);
    expect([event.type, event.location?.line]).toEqual([type, 'high']);
    expect(errorM).toBeLessThan(150);
  });
});
