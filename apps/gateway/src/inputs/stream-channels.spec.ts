import { describe, expect, it } from 'vitest';
import { FORKED_FEEDER } from '../../../../test/support/gateway.js';
import { networkOf } from '../../../../test/support/models.js';
import { planChannels } from './stream-channels.js';

const network = networkOf(FORKED_FEEDER);

/** The names of the channels that make up each quantity. */
function planned(list: string, channels?: Record<string, string>): string {
  const names = list.split(',');
  const stream = names.map((name) => ({ name, unit: /^I|:I|Curr|I$/.test(name) ? ('A' as const) : ('V' as const) }));
  const { plan } = planChannels('bay', stream, { feederId: 'north', monitorId: 'head', network, channels });
  return plan.map(([, terms]) => terms.map(({ index }) => names[index]).join('+')).join();
}

describe("a stream's channels", () => {
  it.each([
    ['V1LPM,VALPM,VBLPM,VCLPM,I1LPM,IALPM,IBLPM,ICLPM', 'VALPM,VBLPM,VCLPM,IALPM,IBLPM,ICLPM'],
    ['IA P,IB P,IC P,IN P,IP P,VA P,VB P,VC P,VN P,VP P', 'VA P,VB P,VC P,IA P,IB P,IC P'],
    ['V1,V2,V0,VA,VB,VC,I1,I2,I0,IA,IB,IC', 'VA,VB,VC,IA,IB,IC'],
    ['BUS1 +SV,BUS2 +SV,BUS3 +SV,BUS1 APV,BUS1 BPV,BUS1 CPV', 'BUS1 APV,BUS1 BPV,BUS1 CPV'],
    ['V1,V2,V3,I1,I2,I3', 'V1,V2,V3,I1,I2,I3'],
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
    ["openPDC's positive sequences of three buses", 'BUS1 +SV,BUS2 +SV,BUS3 +SV'],
    ['those of three lines', 'LINE1 +SI,LINE2 +SI,LINE3 +SI'],
    ['those of lettered buses', 'BUS A +SV,BUS B +SV,BUS C +SV'],
    ['negative sequences', 'L1 -SV,L2 -SV,L3 -SV'],
    ['zero sequences', 'BUS1 0SV,BUS2 0SV,BUS3 0SV'],
    ['sequences in words', 'L1 Pos Seq,L2 Pos Seq,L3 Pos Seq'],
    ['the V1 of three circuits', 'TX1 V1,TX2 V1,TX3 V1'],
    ['one phase of three circuits', 'LINE1 APV,LINE2 APV,LINE3 APV'],
    ['the sequences alone', 'V1,V2,V0,I1,I2,I0'],
  ])('are not guessed from %s', (_what, names) => {
    expect(() => planned(names)).toThrow('station "bay"');
  });
});
