// Compiles the apps and libraries, and bundles the console's page, into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';

const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2] });

run('node_modules/typescript/bin/tsc');
run('node_modules/vite/bin/vite.js', 'build', '--config', 'apps/console/web/vite.config.ts');
chmodSync('dist/apps/cli/src/main.js', 0o755);
