// Compiles the apps and libraries, and bundles the console's page, into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2] });

// Checking the types would take most of the time, and `npm run typecheck` does it.
run('node_modules/typescript/bin/tsc', '--noCheck');
// The compiler leaves behind what it made of a file that is gone, and that would be packed.
for (const file of readdirSync('dist', { recursive: true })) {
  const source = file.replace(/(\.js|\.d\.ts)$/, '.ts');
  if (source !== file && !existsSync(source)) rmSync(join('dist', file));
}
run('node_modules/vite/bin/vite.js', 'build', '--config', 'apps/console/web/vite.config.ts');
chmodSync('dist/apps/cli/src/main.js', 0o755);
