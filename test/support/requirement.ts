import { spawnSync } from 'node:child_process';
import { describe, it } from 'vitest';

/** Something that a suite needs from the machine. */
export interface Requirement {
  name: string;
  met: boolean;
  /** The command that provides it. */
  install: string;
}

/** A program on the PATH, and the Debian package that has it. */
export function program(name: string, debianPackage = name): Requirement {
  const met = spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0;
  return { name, met, install: `apt-get install ${debianPackage}` };
}

/** Like `describe`. Without its requirements the suite is skipped and says what to install; in CI it fails. */
export function describeWith(requirements: Requirement[], title: string, suite: () => void): void {
  const missing = requirements.filter(({ met }) => !met);
  if (missing.length === 0) return void describe(`${title}`, suite);
  const advice = missing.map(({ name, install }) => `needs ${name} (${install})`).join('; ');
  if (process.env.CI !== 'true') process.stderr.write(`Skipped "${title}": ${advice}\n`);
  it.skipIf(process.env.CI !== 'true')(`${title}: ${advice}`, ({ expect }) => expect(missing).toEqual([]));
}
