// Records what a release offers and stores, for the specs of this folder to hold later code to.
//   npm run record-release -- NAME CHECKOUT
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { RELEASES_FOLDER } from './checkout.js';
import { exportsOf, namesOf } from './surface/surface-of.js';

const [name, path] = process.argv.slice(2);
if (!path) throw new Error('Give the name of the release, and the folder in which it is checked out and built');
const checkout = resolve(path);
const folder = join(RELEASES_FOLDER, name);
mkdirSync(folder, { recursive: true });

writeFileSync(join(folder, 'exports.json'), JSON.stringify(exportsOf(checkout)));
for (const [kind, lines] of Object.entries(await namesOf(checkout))) {
  writeFileSync(join(folder, `${kind}.txt`), `${[...new Set(lines)].join('\n')}\n`);
}
