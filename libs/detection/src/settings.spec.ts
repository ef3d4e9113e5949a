import { describe, expect, it } from 'vitest';
import { detectorSettingsFor } from '#detection';
import { networkOf } from '../../../test/support/models.js';

const network = networkOf(`
  New Circuit.fork bus1=s basekv=20 frequency=50
  New LineCode.wire nphases=3 r1=0.2 x1=0.4 r0=0.5 x0=1.3 c1=0 c0=0 units=km basefreq=50
  New Line.near bus1=s bus2=a linecode=wire length=4 units=km
  New Line.far bus1=a bus2=b linecode=wire length=6 units=km
  New Line.other bus1=s bus2=c linecode=wire length=30 units=km
  New Load.ahead bus1=b kv=20 kw=2400 kvar=1800
  New Load.behind bus1=c kv=20 kw=9000 kvar=0
  New Monitor.head element=Line.near terminal=1
  New Monitor.middle element=Line.far terminal=1
  New Monitor.end element=Line.far terminal=2
`);
const [head, middle, end] = network.monitors.map((monitor) => detectorSettingsFor(network, monitor));

describe('detectorSettingsFor', () => {
  it('counts only the loads and lines ahead of the monitor', () => {
    expect(head.nominalVolts).toBeCloseTo(20_000 / Math.sqrt(3), 0);
    expect(head.ratedLoadA).toBeCloseTo(3e6 / (Math.sqrt(3) * 20_000), 1);
    expect(head.reach?.phaseOhm).toBeCloseTo(1.3 * 10 * 0.4, 3);
    expect(head.reach?.groundOhm).toBeCloseTo((1.3 * 10 * (2 * 0.4 + 1.3)) / 3, 3);
  });

  it('refers what lies behind a transformer to the monitor, and knows whether a load returns through the earth', () => {
    const stepped = networkOf(`
      Set DefaultBaseFrequency=50
      New Circuit.step bus1=s basekv=20 frequency=50
      New Line.high bus1=s bus2=a r1=0.2 x1=0.4 r0=0.5 x0=1.3 length=5 units=km
      New Transformer.down buses=[a b] conns=[delta wye] kVs=[20 10] kVAs=[4000 4000] XHL=6
      New Line.low bus1=b bus2=c r1=0.2 x1=0.4 r0=0.5 x0=1.3 length=1 units=km
      New Load.mill bus1=c conn=delta kv=10 kw=900
    `);
    const { reach, threeWire } = detectorSettingsFor(stepped, stepped.monitors[0]);
    expect(reach?.transformerOhm).toBeCloseTo(1.3 * (2 + 0.06 * 100 + 4 * 0.4), 2);
    expect([threeWire, head.threeWire]).toEqual([true, false]);
  });

  it('pairs monitors that face each other, once', () => {
    expect([head, middle, end].map(({ farMonitorId }) => farMonitorId)).toEqual(['end', 'end', undefined]);
  });
});
