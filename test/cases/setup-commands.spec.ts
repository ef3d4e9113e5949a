import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { faultline, faultlineJson } from '../support/command.js';
import { fixturePath, truthsOf } from '../support/records.js';
import { temporaryFolder } from '../support/temporary.js';

const MODEL = fixturePath('field', 'feeder.dss');
const SUB = fixturePath('field', truthsOf('field')[0].id, 'SUB.cfg');

it('init writes a configuration that check passes, and check then names a mistake in it', () => {
  const file = join(temporaryFolder(), 'site', 'faultline.yaml');
  expect(faultline('init', MODEL, '--out', file).status).toBe(0);
  expect(faultlineJson('check', '--config', file, SUB)).toMatchObject({
    ok: true,
    feeders: [{ monitors: ['SUB', 'END'] }],
    records: [{ findings: [] }],
  });

  writeFileSync(
    file,
    readFileSync(file, 'utf8').replace('# channels', 'channels').replace('IA: 4, IB: 5', 'IA: 5, IB: 4'),
  );
  const { status, stdout } = faultline('check', '--config', file, SUB);
  expect(status).toBe(1);
  expect(stdout).toContain("swapped phases: IA and IB are in each other's place");
  expect(stdout).toContain('--channels VA=1,VB=2,VC=3,IA=4,IB=5,IC=6');

  expect(faultline('init', MODEL, '--out', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(readFileSync(file, 'utf8')).toContain('IA: 5, IB: 4');
});

it.each([
  { feeders: [{ id: 'f', model: MODEL, monitors: [{ id: 'MILL' }] }] },
  { feeders: [{ id: 'f', model: MODEL }], gateway: { folders: [{ path: 'incoming', monitor: 'MILL' }] } },
])('check refuses a monitor that the model lacks (%#)', (config) => {
  const file = join(temporaryFolder(), 'faultline.json');
  writeFileSync(file, JSON.stringify(config));
  expect(faultline('check', '--config', file)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/feeder f: .*no monitor "MILL"/),
  });
});
