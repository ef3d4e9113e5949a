import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './cache.js';

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs the built command to its end. */
export function faultline(...args: string[]): Outcome {
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, 'dist/apps/cli/src/main.js'), ...args], {
    encoding: 'utf8',
    timeout: 50_000,
  });
  return { status, stdout, stderr };
}

export function faultlineJson<T = any>(...args: string[]): T {
  const { status, stdout, stderr } = faultline(...args, '--json');
  if (status !== 0) throw new Error(`faultline exited with ${status}: ${stderr}`);
  return JSON.parse(stdout) as T;
}
