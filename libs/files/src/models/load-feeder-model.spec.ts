import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../../test/support/temporary.js';
import { loadFeederModel } from './load-feeder-model.js';

const CIRCUIT = 'New Circuit.t bus1=s basekv=11 r1=0.1 x1=1\n';
const LINE = 'New Line.a s b r1=0.2 x1=0.4 length=2 units=km\n';

function folderWith(files: Record<string, string>): string {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

describe('loadFeederModel', () => {
  it('follows Windows paths in any letter case, and lists the files', async () => {
    const folder = folderWith({
      'run.dss': 'Compile (MODEL\\master.DSS)\nBusCoords XY.csv',
      'Model/Master.dss': `${CIRCUIT}Redirect ..\\Parts\\LINES`,
      'Model/xy.csv': 's, 0, 0\nb, 1500, 900',
      'parts/Lines.dss': LINE,
    });
    const { network, files, warnings } = await loadFeederModel(join(folder, 'run.dss'));
    expect(warnings).toEqual([]);
    expect(network.buses[1]).toMatchObject({ name: 'b', position: { x: 1500, y: 900 } });
    expect(files).toHaveLength(4);
  });

  it('finds a cycle through another spelling of a path', async () => {
    const folder = folderWith({ 'a.dss': 'Redirect sub/../A.DSS' });
    await expect(loadFeederModel(join(folder, 'a.dss'))).rejects.toThrow(/Redirect cycle/);
  });

  it('names a file that is missing, and a folder', async () => {
    const folder = folderWith({});
    await expect(loadFeederModel(join(folder, 'none.dss'))).rejects.toThrow(/none.dss.*no such file/);
    await expect(loadFeederModel(folder)).rejects.toThrow(/is not a file/);
  });
});
