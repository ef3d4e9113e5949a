import { describe, expect, it } from 'vitest';
import { solveSteadyState } from '#network';
import { abs, sub } from '#numerics';
import { CYME, readFiles } from '../../../../../test/support/model-files.js';

const changed = (file: string, from: string, to: string) =>
  readFiles({ ...CYME, [file]: CYME[file].replace(from, to) });

describe('a CYME export', () => {
  it('gives its devices, controls, generation and customers', async () => {
    const { network, warnings } = await readFiles(CYME);
    expect(warnings).toEqual([]);
    expect(network.devices).toMatchObject([
      { name: 'R2', kind: 'recloser', bus: 'bridge', ratedA: 200 },
      { name: 'F1', kind: 'fuse', ratedA: 25 },
    ]);
    expect(network.transformers[0]).toMatchObject({
      windings: [{ bus: 'mill' }, { tap: 1.025 }],
      tapChanger: { steps: 32, control: { targetVolts: 7320, lineDropOhm: { re: 1.8, im: 3 } } },
    });
    expect(network.lines.find(({ name }) => name === 'tie')?.closed).toBe(false);
    expect(network.shunts.find(({ switching }) => switching)).toMatchObject({
      bus: 'bridge',
      switching: { ratedSusceptanceS: expect.closeTo(50e3 / 7200 ** 2, 9) },
    });
    expect(network.shunts.find(({ generation }) => generation)?.generation).toEqual({
      machine: 'inverter',
      ratedVa: 110e3,
      ratedW: 100e3,
    });
    expect(network.shunts.find(({ name }) => name === 'town')).toMatchObject({ bus: 'town', customers: 300 });
  });

  it('is found from any of its files, whatever they are called, among those of another', async () => {
    const { version } = await readFiles(CYME);
    const [network, equipment, load] = Object.values(CYME);
    const other = equipment.replace('0.305775', '9');
    const files = {
      'f2 cargas.txt': load,
      'f1 equipos.txt': other,
      'f2 equipos.txt': equipment,
      'f2 red.txt': network,
    };
    expect((await readFiles(files)).version).toBe(version);
  });

  it('raises both line voltages through an open delta of regulators', async () => {
    const { network } = await changed(
      'network.txt',
      'reg,ABC,100,60,R,122,122,122,3,5,4,4,4,0',
      'reg,AB,100,60,R,122,122,122,3,5,8,8,0,3',
    );
    const [before, after] = ['mill', 't2/1'].map((bus) => solveSteadyState(network).voltages(bus));
    for (const phase of [0, 2])
      expect(abs(sub(after[phase], after[1])) / abs(sub(before[phase], before[1]))).toBeCloseTo(1.05, 3);
  });

  it('converts its coordinates when the settings name their system', async () => {
    const { network } = await readFiles({ ...CYME, 'network.settings.json': '{"crs": "EPSG:32632"}' });
    expect(network.geographic).toBe(true);
    expect(network.buses[0].position?.x).toBeCloseTo(9, 9);
  });

  it('names a kind of device that it leaves out', async () => {
    const { warnings } = await changed(
      'network.txt',
      '[CONVERTER]',
      '[SVC SETTING]\nFORMAT_SVCSETTING=SectionID\nt1\n[CONVERTER]',
    );
    expect(warnings).toEqual([expect.stringMatching(/SVC SETTING.*not modelled/)]);
  });

  it('says which file or value is missing', async () => {
    await expect(readFiles({ 'network.txt': CYME['network.txt'] })).rejects.toThrow(
      /line \d+: no \[LINE\] is called "TRUNK".*equipment file/,
    );
    await expect(readFiles({ 'load.txt': CYME['load.txt'] })).rejects.toThrow(/network file/);
    await expect(changed('network.txt', 'TRUNK,3000', 'TRUNK,far')).rejects.toThrow(
      /network.txt line \d+: Length is "far"/,
    );
  });
});
