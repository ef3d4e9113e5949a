import { describe, expect, it } from 'vitest';
import { PANDAPOWER_TABLES, pandapowerOf, readFiles } from '../../../../../test/support/model-files.js';

const read = (more = {}) => readFiles({ 'net.json': pandapowerOf({ ...PANDAPOWER_TABLES, ...more }) });

describe('a pandapower network', () => {
  it('keeps a line live up to its open switch, and buses of one name apart', async () => {
    const { network } = await read();
    expect(network.lines).toMatchObject([
      { name: 'line 0', bus2: 'twin', closed: true },
      { kind: 'switch', bus1: 'twin (2)', closed: false },
      { name: 'line 1', bus1: 'twin', closed: true },
    ]);
  });

  it('gives its taps, its scaled loads between phases, and its generation', async () => {
    const { transformers, shunts } = (await read()).network;
    expect(transformers[0]).toMatchObject({
      windings: [{ tap: 0.97 }, { neutral: 'solid' }],
      tapChanger: { winding: 0, lowestTap: 0.865, steps: 18 },
    });
    expect(shunts[0].legs[0]).toMatchObject({ from: 0, to: 1, conductanceS: expect.closeTo(0.2e6 / 20e3 ** 2, 9) });
    expect(shunts[1].generation).toEqual({ machine: 'inverter', ratedVa: 5e5, ratedW: 4e5 });
  });

  it('says that it lacks what earth faults depend on', async () => {
    expect((await read()).warnings).toEqual([
      expect.stringMatching(/no R0 or X0/),
      expect.stringMatching(/Dyn is assumed/),
    ]);
  });

  it('passes over the objects that a file names', async () => {
    const controller = [{ object: { _module: 'control', _class: 'ConstControl', _object: '{}' } }];
    expect((await read({ controller })).version).toBe((await read()).version);
  });

  it('names a row that is wrong', async () => {
    await expect(read({ load: [{ bus: 9 }] })).rejects.toThrow('net.json, load 0: bus names no bus');
  });
});
