// What users stored with a release opens whole. Each value is compared with what that release itself read back, and
// later code may add fields.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/cache.js';
import { faultline } from '../support/command.js';
import { describeWith } from '../support/requirement.js';
import { INFLUX, influxSettings } from '../support/services.js';
import { RELEASES_FOLDER, readJson, releases } from './checkout.js';
import { readConfiguration } from './stored/configuration.js';
import { openInflux, readMeasurements, writeRecent } from './stored/influx.js';
import { readMessages } from './stored/messages.js';
import { readData, readSpool, unzipped } from './stored/read-data.js';

describe.each(releases())('what release %s stored', (release) => {
  const fixture = (name: string) => join(RELEASES_FOLDER, release, name);
  const expected = readJson(fixture('expected.json'));

  it('a configuration that uses every setting means the same', async () => {
    expect(await readConfiguration(ROOT, fixture('every-setting.yaml'))).toMatchObject(expected.configuration);
  });

  it('the messages of every topic decode to the same values and keys', async () => {
    expect(await readMessages(ROOT, readJson(fixture('messages.json')))).toMatchObject(expected.messages);
  });

  it('a data folder opens whole, and its waiting alerts go out', async () => {
    const folder = unzipped(fixture('data.zip'));
    expect(await readSpool(ROOT, folder)).toMatchObject(expected.spool);
    expect(await readData(ROOT, folder)).toMatchObject(expected.data);
  });

  it('a backup is restored whole', async () => {
    const folder = unzipped(fixture('backup.zip'));
    expect(faultline('restore', join(folder, 'backup'), '--data', join(folder, 'data'))).toMatchObject({ status: 0 });
    expect(await readData(ROOT, folder)).toMatchObject(expected.data);
  });

  describeWith([INFLUX], 'in a real InfluxDB', () => {
    it('the measurements read the same, and take new points', async () => {
      const settings = await influxSettings();
      const { url, database } = settings;
      await fetch(`${url}/query`, { method: 'POST', body: new URLSearchParams({ q: `CREATE DATABASE ${database}` }) });
      await fetch(`${url}/write?db=${database}`, { method: 'POST', body: readFileSync(fixture('influx-lines.txt')) });
      const store = await openInflux(ROOT, settings);
      expect(await readMeasurements(store)).toMatchObject(expected.measurements);
      await writeRecent(store);
      expect(await readMeasurements(store)).toMatchObject(expected.measurements);
    });
  });
});
