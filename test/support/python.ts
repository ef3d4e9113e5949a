import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT, cachedFolder } from './cache.js';
import type { Requirement } from './requirement.js';

const REQUIREMENTS = join(ROOT, 'test/support/python-requirements.txt');

export const PYTHON: Requirement = {
  name: 'Python 3.11 or later with venv',
  met: spawnSync('python3', ['-c', 'import ensurepip, sys; assert sys.version_info >= (3, 11)']).status === 0,
  install: 'apt-get install python3-venv',
};

/** The interpreter of an environment with python-requirements.txt, which is installed on first use. */
export function pythonPath(): string {
  const folder = cachedFolder('python', REQUIREMENTS, (target) => {
    // Packages that the machine already has in the right version are not fetched again.
    execFileSync('python3', ['-m', 'venv', '--system-site-packages', target]);
    execFileSync(join(target, 'bin/python'), ['-m', 'pip', 'install', '--quiet', '--requirement', REQUIREMENTS]);
  });
  return join(folder, 'bin/python');
}

/** Runs a script that reads JSON on standard input and prints JSON. */
export function runPython<T = any>(script: string, input: unknown = null): T {
  const output = execFileSync(pythonPath(), ['-c', script], { input: JSON.stringify(input), maxBuffer: 2 ** 28 });
  return JSON.parse(output.toString());
}
