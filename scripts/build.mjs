// Compiles the apps and libraries into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';

const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2] });

run('node_modules/typescript/bin/tsc');
chmodSync('dist/apps/cli/src/main.js', 0o755);
