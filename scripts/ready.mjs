// Lets `npm start` and `npm test` work on a fresh clone: installs when needed, then builds.
import { execSync } from 'node:child_process';
import { lstatSync, statSync } from 'node:fs';

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// `npm ci` would empty the folder behind a link, which belongs to another checkout.
const linked = lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink();
const installed = linked || changedMs('node_modules/.package-lock.json') >= changedMs('package-lock.json');

// Installing builds too, through the `prepare` script.
execSync(installed ? 'npm run --silent build' : 'npm ci --include=dev', { stdio: ['ignore', 2, 2] });
