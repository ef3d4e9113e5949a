import { describe, expect, it } from 'vitest';
import { FORKED_FEEDER } from '../../../../test/support/gateway.js';
import { networkOf } from '../../../../test/support/models.js';
import { planChannels } from './stream-channels.js';

const network = networkOf(FORKED_FEEDER);

/** The names of the channels that make up each quantity. */
function planned(list: string, channels?: Record<string, string>): string {
  const names = list.split(',');
  const stream = names.map((name) => ({ name, unit: /^I|:I|Curr/.test(name) ? ('A' as const) : ('V' as const) }));
  const { plan } = planChannels('bay', stream, { feederId: 'north', monitorId: 'head', network, channels });
  return plan.map(([, terms]) => terms.map(({ index }) => names[index]).join('+')).join();
}

describe("a stream's channels", () => {
  it.each([
    ['V1LPM,VALPM,VBLPM,VCLPM,I1LPM,IALPM,IBLPM,ICLPM', 'VALPM,VBLPM,VCLPM,IALPM,IBLPM,ICLPM'],
    ['IA P,IB P,IC P,IN P,IP P,VA P,VB P,VC P,VN P,VP P', 'VA P,VB P,VC P,IA P,IB P,IC P'],
    ['V1,V2,V0,VA,VB,VC,I1,I2,I0,IA,IB,IC', 'VA,VB,VC,IA,IB,IC'],
    ['UL1,UL2,UL3,IL1,IL2,IL3', 'UL1,UL2,UL3,IL1,IL2,IL3'],
    [
      'BAY 3:VAN,BAY 3:VBN,BAY 3:VCN,BAY 3:IA,BAY 3:IB,BAY 3:IC',
      'BAY 3:VAN,BAY 3:VBN,BAY 3:VCN,BAY 3:IA,BAY 3:IB,BAY 3:IC',
    ],
  ])('are found among %s', (names, expected) => {
    expect(planned(names)).toBe(expected);
  });

  it('are summed over two sets of CTs', () => {
    const channels = { IA: 'IAWPM+IAXPM', IB: 'IBWPM+IBXPM', IC: 'ICWPM+ICXPM' };
    expect(planned('VAYPM,VBYPM,VCYPM,IAWPM,IBWPM,ICWPM,IAXPM,IBXPM,ICXPM', channels)).toBe(
      'VAYPM,VBYPM,VCYPM,IAWPM+IAXPM,IBWPM+IBXPM,ICWPM+ICXPM',
    );
  });

  it.each([
    ['two sets of CTs', 'VAYPM,VBYPM,VCYPM,IAWPM,IBWPM,ICWPM,IAXPM,IBXPM,ICXPM'],
    ['the positive sequence alone', 'V1,I1'],
    ['the sequences alone', 'V1,V2,V0,I1,I2,I0'],
  ])('are not guessed from %s', (_what, names) => {
    expect(() => planned(names)).toThrow('station "bay"');
  });
});
