import { describe, expect, it } from 'vitest';
import { faultLevelsOf, solveSteadyState } from '#network';
import { abs, add, complex, mul, polar, scale, sub } from '#numerics';
import { readFiles, sampleModel, zipOf } from '../../../../test/support/model-files.js';
import { reviewModel, withPlacedMonitors } from './index.js';

const CODE = 'New LineCode.c r1=0.3 x1=0.4 r0=0.6 x0=1.4 c1=10 c0=5 units=km';
const lines = (...rows: string[]) =>
  rows.map((row) => `New Line.${row.replace(/ (\S+)$/, ' c $1')} units=km`).join('\n');
const STATION = `New Circuit.station basekv=69 bus1=grid mvasc3=900 mvasc1=900
${CODE}
${lines('supply grid hv 8')}
New Transformer.t buses=[hv bar] conns=[delta wye] kvs=[69 12.47] kvas=[9000 9000] xhl=8
${lines('bus bar bar2 0.01', 'north bar2 n1 3', 'n2 n1 n2 1', 'east bar2 e1 2', 'ring e1 w1 2', 'west w1 bar2 2')}`;

describe('a model', () => {
  it.each(['mixed.dss', 'sections.csv', 'cgmes-eq.xml'])('is known by its content: %s', async (name) => {
    const text = sampleModel(name);
    const { lines: own } = (await readFiles({ [name]: text })).network;
    expect((await readFiles({ 'model.dat': text })).network.lines).toEqual(own);
    expect((await readFiles({ 'model.zip': zipOf({ [`a/${name}`]: text }) })).network.lines).toEqual(own);
  });

  it.each([
    [Buffer.from([0xd0, 0xcf, 0x11, 0xe0, 0, 0]), /Excel 97/],
    [Buffer.from([0x80, 4, 0x95, 0, 0]), /pickle/],
    [Buffer.from([0, 0, 0x27, 0x0a, 0]), /shapefile/],
    ['\0\u0001\0\0Standard Jet DB', /Access database/],
    ['<?xml version="1.0"?><kml/>', /KML/],
    ['<html/>', /XML, but not CIM/],
    ['{"a": 1}', /JSON, but neither/],
    ["function mpc = c\nmpc.version = '2';", /MATPOWER/],
    [zipOf({ 'content.xml': '<a/>' }), /OpenDocument/],
  ])('that is not understood is refused as what it is: %#', async (content, message) => {
    await expect(readFiles({ 'model.dat': content })).rejects.toThrow(message);
  });

  it('of a substation has a feeder for each line from its busbar, and one for a closed ring', async () => {
    const { feederHeads } = await readFiles({ 'm.dss': STATION });
    expect(feederHeads?.map((heads) => heads.map(({ name, bus }) => `${name} ${bus}`))).toEqual([
      ['north bar2'],
      ['east bar2', 'west bar2'],
    ]);
  });

  it('takes monitors from its settings or the configuration, and measures from the source that feeds them', async () => {
    const islands = `${STATION}\nNew Vsource.other bus1=far basekv=12.47 mvasc3=90 mvasc1=90\n${lines('south s1 far 2')}`;
    const placed = withPlacedMonitors(await readFiles({ 'm.dss': islands }), [{ id: 'S', line: 'SOUTH' }], 'here');
    expect(placed.network.monitors).toEqual([{ name: 'S', bus: 'far', element: { kind: 'line', name: 'south' } }]);
    expect(placed.network.sources[0].name).toBe('other');
    const settings = '{"monitors": [{"id": "S", "line": "south"}]}';
    expect((await readFiles({ 'm.dss': islands, 'm.settings.json': settings })).network).toEqual(placed.network);
    expect(() => withPlacedMonitors(placed, [{ id: 'S', line: 'south', bus: 'bar' }], 'here')).toThrow(
      /ends at s1 and far/,
    );
    await expect(readFiles({ 'm.dss': islands, 'm.settings.json': '{"hz": 50}' })).rejects.toThrow(
      /"hz" is not one of/,
    );
  });

  it('is reviewed with the greatest effect first', async () => {
    const findings = reviewModel(
      await readFiles({ 'm.dss': `${STATION}\nLine.north.colour=red\nNew Load.l bus1=n2 kv=12.47 kw=90000` }),
    );
    expect(findings.map(({ effect }) => effect)).toEqual(['large', 'moderate', 'none', 'none']);
    expect(findings[0].message).toMatch(/healthy voltage is over 20 % from nominal/);
  });

  it("with a source's own Z2 has the fault currents and voltages of the sequence networks", async () => {
    const script = `New Circuit.c basekv=12.47 bus1=s z1=[0 1] z2=[0 3] z0=[0 2]\nNew Line.l s e r1=0 x1=1 r0=0 x0=3 c1=0 c0=0 length=1 units=km`;
    const { network } = await readFiles({ 'm.dss': script });
    const volts = 12470 / Math.sqrt(3);
    expect(faultLevelsOf(network)[1].amps).toMatchObject({
      ABC: expect.closeTo(volts / 2, 1),
      BC: expect.closeTo(12470 / 6, 1),
      AG: expect.closeTo((3 * volts) / 11, 1),
    });
    const state = solveSteadyState(network, { line: 'l', offsetM: 1000, type: 'AG', resistanceOhm: 0 });
    const a = polar(1, (2 * Math.PI) / 3);
    const expected = scale(add(add(complex(-2), scale(mul(a, a), 10)), scale(a, -3)), volts / 11);
    expect(abs(sub(state.voltages('s')[1], expected))).toBeLessThan(0.1);
  });

  it.each([
    ['isc3=9000', 10_543],
    ['mvasc3=200', 97_228],
    ['mvasc3=100 isc1=4000', 4000],
  ])("takes OpenDSS's defaults beside %s", async (levels, amps) => {
    const { network, warnings } = await readFiles({
      'm.dss': `New Circuit.c basekv=12.47 bus1=s ${levels}\n${CODE}\n${lines('l s e 1')}`,
    });
    expect(faultLevelsOf(network)[0].amps.AG! / amps).toBeCloseTo(1, 3);
    expect(warnings).not.toEqual([]);
  });

  it('is refused with a matrix of the wrong size', async () => {
    const script = `${STATION}\nNew LineCode.k nphases=2 rmatrix=[1 0 0 | 0 1 0]\nLine.north.linecode=k`;
    await expect(readFiles({ 'm.dss': script })).rejects.toThrow(/not a matrix for 2 conductors/);
  });
});
