import { describe, expect, it } from 'vitest';
import { InputError } from '#domain';
import { solveSteadyState } from '#network';
import { abs } from '#numerics';
import { readFeederModel } from '../index.js';

const SETTINGS = 'kV,11\nHz,50\nfault level (MVA),121\n';
const HEADINGS = 'from,to,length (km),R (ohm/km),X (ohm/km),R0 (ohm/km),X0 (ohm/km),C (nF/km),load (kW)\n';
const ROWS = 'sub,mill,2.5,0.25,0.5,0.5,1.5,10,300\nmill,farm,1.5,0.25,0.5,0.5,1.5,10,\n';
const TABLE = SETTINGS + HEADINGS + ROWS;

const read = (text: string | Uint8Array, name = 'north.csv') => readFeederModel({ name, bytes: Buffer.from(text) });
function withColumns(...added: string[]) {
  const lines = (HEADINGS + ROWS).trim().split('\n');
  return read(SETTINGS + lines.map((line, index) => `${line},${added[index]}`).join('\n'));
}

describe('a table of sections', () => {
  it('is a feeder', () => {
    const { network, warnings } = read(TABLE);
    expect(warnings).toEqual([]);
    expect(network).toMatchObject({
      name: 'north',
      frequencyHz: 50,
      lines: [
        { name: 'sub-mill', lengthM: 2500 },
        { name: 'mill-farm', lengthM: 1500 },
      ],
      shunts: [{ bus: 'mill', kind: 'load' }],
      monitors: [{ name: 'head', bus: 'sub' }],
    });
    expect(network.shunts[0].legs[0].conductanceS * 11e3 ** 2).toBeCloseTo(300e3, 3);
  });

  it.each([
    ['from,to', 'FromNodeId,ToNodeId'],
    ['from,to', 'Node A,Node B'],
    ['R0 (ohm/km),X0', 'Ro (ohm/km),Xzero'],
    ['kV,11\nHz,50', 'Voltage,11 kV\nFrequency,50Hz'],
  ])('reads %j written as %j', (ours, theirs) => {
    expect(read(TABLE.replace(ours, theirs)).version).toBe(read(TABLE).version);
  });

  it('opens a section that is not in service', () => {
    expect(withColumns('in_service', 'True', 'False').network.lines.map(({ closed }) => closed)).toEqual([true, false]);
    expect(withColumns('status', 'closed.', 'Ｎ.Ｏ.').network.lines.map(({ closed }) => closed)).toEqual([true, false]);
  });

  it('does not take a thousands mark for a decimal comma', () => {
    expect(() => read(`${SETTINGS}from,to,length (m),R (mohm/km),X (mohm/km)\na,b,"1,500",300,400`)).toThrow(/"1,500"/);
  });

  it.each(['"1,200"', '"1,200.0"', '1 200', '1\u202f200', "1'200", '1200 kW', '"1,200kW"'])(
    'reads a load of %s',
    (load) => {
      const { shunts } = read(TABLE.replace(',300', `,${load}`)).network;
      expect(shunts[0].legs[0].conductanceS * 11e3 ** 2).toBeCloseTo(1200e3, 3);
    },
  );

  it('reads points as thousands marks among decimal commas, but not in kilometres', () => {
    const german = TABLE.replaceAll(',', ';').replaceAll('.', ',');
    expect(read(german.replace(';300', ';1.200')).version).toBe(read(TABLE.replace(',300', ',1200')).version);
    expect(() => read(german.replace('2,5', '2.500'))).toThrow(/"2.500", which is not a plain number/);
  });

  it.each([
    ['another unit than its heading', TABLE.replace('2.5', '2500 m')],
    ['a unit that is none', TABLE.replace('2.5', '2.5 approx')],
    ['a sign that is no unit', TABLE.replace('2.5', '2.5 ?')],
    ['a total under a heading for each km', TABLE.replace('0.25', '0.25 ohm')],
    ['two numbers', TABLE.replace('2.5', '2 5')],
    ['both decimal signs', TABLE.replace('2.5', '"2,500"').replace('0.25', '"0,25"')],
    ['a comma among points and semicolons', TABLE.replaceAll(',', ';').replace('2.5', '2,500')],
  ])('refuses a cell with %s', (_, text) => {
    expect(() => read(text)).toThrow(/north.csv line 5: .* not a plain number/);
  });

  it('notices slips of unit and phase', () => {
    expect(() => read(TABLE.replace('kV,11', 'kV,11000'))).toThrow(/is it in volts/);
    expect(read(TABLE.replace('2.5', '2500')).warnings).toEqual([expect.stringMatching(/sub-mill: very long/)]);
    expect(withColumns('phases', 'AB', 'BC').warnings).toEqual([expect.stringMatching(/mill-farm: .* phase C/)]);
  });

  it('draws the fault currents of the sequence networks', () => {
    const { network } = read(TABLE.replace(',300', ','));
    const amps = (type: 'AG' | 'ABC') =>
      abs(solveSteadyState(network, { line: 'mill-farm', offsetM: 1500, type, resistanceOhm: 0 }).faultCurrents[0]);
    const [r, x, volts] = [1 / Math.sqrt(101), 10 / Math.sqrt(101), 11e3 / Math.sqrt(3)];
    expect(amps('ABC') / (volts / Math.hypot(r + 1, x + 2))).toBeCloseTo(1, 3);
    expect(amps('AG') / ((3 * volts) / Math.hypot(3 * r + 4, 3 * x + 10))).toBeCloseTo(1, 3);
  });

  it.each([500, 8000])('draws an earth fault level of %d A at the source', (level) => {
    const { network } = read(`earth fault level (A),${level}\n${TABLE.replace(',300', ',')}`);
    const { faultCurrents } = solveSteadyState(network, { line: 'sub-mill', offsetM: 0, type: 'AG', resistanceOhm: 0 });
    expect(abs(faultCurrents[0]) / level).toBeCloseTo(1, 3);
  });

  it.each(
    Object.entries({
      'with semicolons and decimal commas': TABLE.replaceAll(',', ';').replaceAll('.', ','),
      'in UTF-16 with tabs': Buffer.from(`\ufeff${TABLE.replaceAll(',', '\t')}`, 'utf16le'),
      'with a title, a total and a note': `North feeder,,\n${TABLE}\nTotal,,4,,,,,,300\nSurveyed in May`,
      'with headings in snake case': `${SETTINGS}from_bus,to_bus,length_km,r_ohm_per_km,x_ohm_per_km,r0_ohm_per_km,x0_ohm_per_km,c_nf_per_km,p_kw\n${ROWS}`,
      'with headings in camel case': `${SETTINGS}FromNode,ToNode,LengthKm,R1 [Ω/km],X1 [Ω/km],R0 [Ω/km],X0 [Ω/km],C1 [nF/km],LoadkW\n${ROWS}`,
      'with units in the cells': TABLE.replace('2.5', '2.5 km').replace('0.25', '0.25 Ω/km'),
      'in milliohms a metre': TABLE.replaceAll('ohm/km', 'mΩ/m'),
      'with numbered rows': SETTINGS + (HEADINGS + ROWS).replace(/^(?=\w)/gm, (_, at) => (at ? `${at},` : '#,')),
      'with digits from a Japanese keyboard': TABLE.replace('2.5', '２．５'),
      'with units under the headings': `${SETTINGS}From,To,Length,R,X,R0,X0,C,Load\n,,km,ohm/km,ohm/km,ohm/km,ohm/km,nF/km,kW\n${ROWS}`,
      'with units after the settings': `Voltage:,11,kV\nFrequency:,50,Hz\nFault level:,121,MVA\n${HEADINGS}${ROWS}`,
      'with totals for each section': `${SETTINGS}from,to,length (m),R (ohm),X (ohm),R0 (ohm),X0 (ohm),C (uF),MW\nsub,mill,2500,0.625,1.25,1.25,3.75,0.025,0.3\nMILL,farm,1500,0.375,0.75,0.75,2.25,0.015,-`,
    }),
  )('reads the same %s', (_, text) => {
    const rounded = (table: string | Uint8Array) =>
      JSON.stringify(read(table).network, (__, value) => (typeof value === 'number' ? value.toPrecision(9) : value));
    expect(rounded(text)).toBe(rounded(TABLE));
  });

  it('takes a name with an accent for one bus, however it was typed', () => {
    const { network } = read(TABLE.replace('mill', 'Br\u00fccke 1').replace('mill', 'Bru\u0308cke\u00a01'));
    expect(network.buses.map(({ name }) => name)).toEqual(['sub', 'Brücke 1', 'farm']);
  });

  it('is known by its headings under another file name', () => {
    expect(read(TABLE, 'north.txt').version).toBe(read(TABLE).version);
  });

  it('takes names, phases, open points, monitors and positions', () => {
    const { network } = withColumns(
      'name,phases,status,monitor,end monitor,lat,lon',
      'L1,RYB,closed,SUB,MILL,52.1,5.2',
      'L2,C-N,open',
    );
    expect(network.lines).toMatchObject([
      { name: 'L1', phases: [0, 1, 2], closed: true },
      { name: 'L2', phases: [2], closed: false, resistanceOhm: [[expect.closeTo(0.5, 9)]] },
    ]);
    expect(network.monitors.map(({ name, bus }) => `${name} ${bus}`)).toEqual(['SUB sub', 'MILL mill']);
    expect(network.buses[1].position).toEqual({ x: 5.2, y: 52.1 });
  });

  it('says what it assumes of a bare table', () => {
    const { warnings } = read(
      'from,to,length (mi),R (ohm/mi),X (ohm/mi),load,kV,Hz,owner\na,b,1,0.3,0.6,50,12.47,60,us',
    );
    expect(warnings).toEqual(
      [/no R0 or X0/, /10 kA is assumed/, /no C is given/, /"owner": not used/, /kW or kvar is assumed/].map(
        (pattern) => expect.stringMatching(pattern),
      ),
    );
  });

  it('doubts an impedance that suggests a wrong unit', () => {
    expect(read(TABLE.replace('X (ohm/km)', 'X (ohm/m)')).warnings).toEqual([expect.stringMatching(/check the units/)]);
  });

  it.each([
    ['length (km)', 'length', /line 5.*"length \(km\)"/],
    ['R (ohm/km)', 'R', /line 5.*"R \(ohm\)" if it is for the whole section/],
    ['X (ohm/km)', 'X (pu/km)', /line 5.*in per unit/],
    ['kV,11\n', '', /add a row such as "kV,11"/],
    ['Hz,50\n', '', /add rows such as "Hz,50"/],
    ['2.5', '"2,500"', /line 5.*"2,500".*not a plain number/],
    ['2.5', '2,5', /line 5.*more cells/],
    ['2.5', '-2.5', /line 5.*negative/],
    ['mill,farm', 'sub,mill', /line 6.*second section/],
    ['mill,farm', ',farm', /line 6.*no "from" bus/],
    ['R0 (', 'R1 (', /line 4.*mean the same/],
    ['length (km)', 'length (yd)', /line 4.*no column such as.*not understood: "length \(yd\)"/],
    ['from,', 'origin,', /"from" and "to"/],
  ])('refuses %j changed to %j', (sound, bad, message) => {
    expect(() => read(TABLE.replace(sound, bad))).toThrow(InputError);
    expect(() => read(TABLE.replace(sound, bad))).toThrow(message);
  });

  it('asks for a workbook to be saved as CSV', () => {
    expect(() => read('PK', 'north.xlsx')).toThrow(/as CSV/);
  });
});
