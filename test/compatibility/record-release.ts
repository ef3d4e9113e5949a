// Records what a release offers and stores, for the specs of this folder to hold later code to.
//   npm run record-release -- NAME CHECKOUT
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { processFolder } from '../support/processes.js';
import { startInflux } from '../support/servers/influx.js';
import { RELEASES_FOLDER, commandOf } from './checkout.js';
import { readConfiguration, unusedSettings } from './stored/configuration.js';
import { makeMeasurements, openInflux, readMeasurements } from './stored/influx.js';
import { makeData } from './stored/make-data.js';
import { makeMessages, readMessages } from './stored/messages.js';
import { readData, readSpool, unzipped, zipOf } from './stored/read-data.js';
import { exportsOf, namesOf } from './surface/surface-of.js';

const [name, path] = process.argv.slice(2);
if (!path) throw new Error('Give the name of the release, and the folder in which it is checked out and built');
const checkout = resolve(path);
mkdirSync(join(RELEASES_FOLDER, name), { recursive: true });

function save(file: string, content: string | Uint8Array): string {
  writeFileSync(join(RELEASES_FOLDER, name, file), content);
  return join(RELEASES_FOLDER, name, file);
}

save('exports.json', JSON.stringify(exportsOf(checkout)));
const names = await namesOf(checkout);
for (const [kind, lines] of Object.entries(names)) save(`${kind}.txt`, `${[...new Set(lines)].join('\n')}\n`);

const everySetting = readFileSync(new URL('stored/every-setting.yaml', import.meta.url));
const configuration = await readConfiguration(checkout, save('every-setting.yaml', everySetting));
const unused = unusedSettings(configuration, names.settings);
if (unused.length > 0) throw new Error(`Add these to stored/every-setting.yaml: ${unused.join(', ')}`);

const encoded = await makeMessages(checkout);
save('messages.json', JSON.stringify(encoded));

const influx = await startInflux();
const store = await openInflux(checkout, { ...influx.address, database: 'release' });
save('influx-lines.txt', await makeMeasurements(store));
const measurements = await readMeasurements(store);
await influx.remove();

const folder = processFolder();
await makeData(checkout, folder);
const dataZip = save('data.zip', zipOf(folder, 'data'));
execFileSync(process.execPath, [commandOf(checkout), 'backup', 'backup', '--data', 'data'], { cwd: folder });
save('backup.zip', zipOf(folder, 'backup'));
const data = await readData(checkout, unzipped(dataZip));
const empty = Object.keys(data).filter((part) => Object.keys(data[part]).length === 0);
if (empty.length > 0) throw new Error(`The data folder has no ${empty.join(', ')}`);

const [messages, spool] = [await readMessages(checkout, encoded), await readSpool(checkout, unzipped(dataZip))];
save('expected.json', JSON.stringify({ configuration, messages, measurements, spool, data }));
