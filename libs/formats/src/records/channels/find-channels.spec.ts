import { describe, expect, it } from 'vitest';
import { parseChannelMap } from './channel-map.js';
import { findChannels, type ChannelOptions } from './find-channels.js';

/** Channels are written `name|unit|phase`, with commas between. */
function find(channels: string, map?: string, options: ChannelOptions = {}) {
  const analog = channels.split(',').map((text, index) => {
    const [name, unit = '', phase = ''] = text.split('|');
    return { number: index + 1, name, unit, phase };
  });
  const { plan, warnings } = findChannels(
    { name: 'r.cfg', analog },
    { channels: map ? parseChannelMap(map) : undefined, ...options },
  );
  const entries = Object.entries(plan).map(
    ([name, terms]) =>
      `${name}=${terms.map(({ index, gain }) => `${index + 1}${gain === 1 ? '' : `*${gain}`}`).join('+')}`,
  );
  const isUnused = (warning: string) => warning.includes(': unused ');
  return {
    found: entries.sort().join(' '),
    warnings: warnings.filter((warning) => !isUnused(warning)),
    unused: warnings.filter(isUnused),
  };
}

const PLAIN = 'VA,VB,VC,IA,IB,IC';
const TWO_FEEDERS = 'Bus Ua,Bus Ub,Bus Uc,F1 Ia,F1 Ib,F1 Ic,F12 Ia,F12 Ib,F12 Ic';

describe('channels found from unit, phase and name', () => {
  it.each([
    PLAIN,
    'UL1|kV,UL2|kV,UL3|kV,IL1|kA,IL2|kA,IL3|kA',
    'U1|volt,U2|volt,U3|volt,I1|ampere,I2|ampere,I3|ampere',
    'Bus VR|V,Bus VS|V,Bus VT|V,IR|A,IS|A,IT|A',
    'VR|V,VY|V,VB|V,IR|A,IY|A,IB|A',
    'VAY(kV),VBY(kV),VCY(kV),IAW,IBW,ICW,V1LPM,VS|kV',
    'VALPM,VBLPM,VCLPM,IAWPM,IBWPM,ICWPM,I1WPM,I0WPM',
    'ch1|V|A,ch2|V|B,ch3|V|C,ch4|A|a,ch5|A|b,ch6|A|c',
    'Voltage phase A,Voltage phase B,Voltage phase C,Current A,Current B,Current C',
    'V A-N|V,V B-N|V,V C-N|V,I_A|A,I_B|A,I_C|A',
    'UА|кВ,UВ|кВ,UС|кВ,Ток А|А,Ток В|А,Ток С|А',
    'A相电压|V,B相电压|V,C相电压|V,A相电流|A,B相电流|A,C相电流|A',
    'VA,VB,VC,J1 -IA|A,J1 -IB|A,J1 -IC|A,J1 Ia|A,J1 Ia Angle|°,J1 Ib|A,J1 Ib Angle|°,J1 Ic|A,J1 Ic Angle|°',
    'F5-VA|V|A,F6-VB|V|B,F7-VC|V|C,F1-IA|A|A,F2-IB|A|B,F3-IC|A|C,SRC 1 Ia Mag|A,SRC 1 Ia Angle|deg,VN|V',
    'Bus B V A|V,Bus B V B|V,Bus B V C|V,Line A Current A,Line A Current B,Line A Current C',
    'PhV.phsA|V,PhV.phsB|V,PhV.phsC|V,A.phsA|A,A.phsB|A,A.phsC|A',
    'VA-B,VB-B,VC-B,IA,IB,IC,IDL1|A,IDL2|A,IDL3|A',
  ])('%s', (channels) => {
    expect(find(channels)).toMatchObject({ found: 'IA=4 IB=5 IC=6 VA=1 VB=2 VC=3', warnings: [] });
  });

  it('takes residuals and line-to-line voltages', () => {
    expect(find('Ia|A,Ib|A,Ic|A,3Io|A,3Uo|V').found).toBe('IA=1 IB=2 IC=3 IN=4 VN=5');
    expect(find('U21|V,U32|V,IA,IB,IC,IR|A').found).toBe('IA=3 IB=4 IC=5 VAB=1*-1 VBC=2*-1');
  });

  it.each([
    'V A-B,V B-C,V C-A',
    'Va-Vb,Vb-Vc,Vc-Va',
    'UL1-L2,UL2-L3,UL3-L1',
    'U L1-L2,U L2-L3,U L3-L1',
    'UR-S,US-T,UT-R',
  ])('does not take %s for phase voltages', (channels) => expect(find(channels).found).toBe('VAB=1 VBC=2 VCA=3'));

  it.each([
    'BUS1UA|kV,BUS1UB|kV,BUS1UC|kV,LINE1IA|kA,LINE1IB|kA,LINE1IC|kA',
    'SUBA|V,SUBB|V,SUBC|V,SUBA -ENDA|A,SUBB -ENDB|A,SUBC -ENDC|A',
    'VT R|V,VT S|V,VT T|V,CT R|A,CT S|A,CT T|A',
    'Vs:1|kV,Vs:2|kV,Vs:3|kV,Is:1|kA,Is:2|kA,Is:3|kA',
  ])('infers the phases of %s, and says so', (channels) => {
    const warning = expect.stringContaining('likeness of the names');
    expect(find(channels)).toMatchObject({ found: 'IA=4 IB=5 IC=6 VA=1 VB=2 VC=3', warnings: [warning, warning] });
  });

  it('says that it leaves out voltages whose phases it cannot tell', () => {
    expect(find('CH1|kV,CH2|kV,CH3|kV,IA,IB,IC').warnings).toEqual([expect.stringMatching(/no voltage is used.*CH1/)]);
  });

  it('picks among feeders on one bus by name, and says so', () => {
    const { found, warnings } = find(TWO_FEEDERS, undefined, { names: ['f1'] });
    expect(found).toBe('IA=4 IB=5 IC=6 VA=1 VB=2 VC=3');
    expect(warnings).toEqual([expect.stringMatching(/2 sets of currents.*--channels/)]);
  });

  it('mentions every current and voltage that goes unused', () => {
    expect(find(PLAIN).unused).toEqual([]);
    expect(find(`${PLAIN},Isef|A,Vsync|kV,FREQ|Hz`).unused).toEqual([
      'r.cfg: unused current channels: 7 "Isef"',
      'r.cfg: unused voltage channels: 8 "Vsync"',
    ]);
    expect(find('VA,VB,VC,X|A,Y|A,Z|A,3I0|A').warnings).toEqual([expect.stringMatching(/no current is used.*"X"/)]);
  });

  it('refuses to pick among them blindly', () => {
    expect(() => find(TWO_FEEDERS)).toThrow(
      /r.cfg: there are 2 sets of currents.*--channels.*IA=4,IB=5,IC=6.*IA=7,IB=8,IC=9/,
    );
  });

  it('warns when name and phase field disagree', () => {
    expect(find('IA|A|A,IB|A|C,IC|A|B').warnings[0]).toMatch(/"IB" is marked as phase C/);
  });

  it('names a missing phase, unless the line lacks it or the map gives it up', () => {
    expect(() => find('VA,VB,VC,IA,IB', undefined, { phases: [0, 1, 2] })).toThrow(/channel IC is missing.*IC=none/);
    expect(find('VB,IB', undefined, { phases: [1] }).found).toBe('IB=2 VB=1');
    expect(find('IA,IB', 'IC=none', { phases: [0, 1, 2] }).found).toBe('IA=1 IB=2 IC=');
  });
});

describe('channel maps', () => {
  it.each([
    [PLAIN, 'ia=-4', 'IA=4*-1 IB=5 IC=6'],
    [PLAIN, 'IB=IC, IC=ib', 'IA=4 IB=6 IC=5'],
    [PLAIN, 'IA=4*600/5,IB=-4-6,IC=6', 'IA=4*120 IB=4*-1+6*-1 IC=6'],
    [TWO_FEEDERS, 'IA=7', 'IA=7 IB=8 IC=9'],
    [TWO_FEEDERS, 'IA=4+7,IB=F1 Ib + F12 Ib,IC=6-9', 'IA=4+7 IB=5+8 IC=6+9*-1'],
    ['VA,VB,VC,J1-X,J1-Y,J1', 'IA=-J1-X,IB=J1-Y*2,IC=J1', 'IA=4*-1 IB=5*2 IC=6'],
  ])('%s with %s', (channels, map, currents) => {
    expect(find(channels, map)).toMatchObject({ found: `${currents} VA=1 VB=2 VC=3`, warnings: [] });
  });

  it.each([
    ['IA=9', /IA in the channel map: there is no channel "9"; there are 1 "VA"/],
    ['IX=1', /"IX=1" is not like VA=1/],
    ['IA=4,IA=5', /IA is given twice/],
    ['IA=4/0', /is not like 4/],
    ['IA=4*x', /is not like 4/],
  ])('refuses %s', (map, message) => {
    expect(() => find(PLAIN, map)).toThrow(message);
  });

  it('warns of a voltage mapped as a current', () => {
    expect(find('VA|kV,IA|A', 'IA=1,VA=2').warnings).toHaveLength(2);
  });
});
