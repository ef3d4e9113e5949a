import { describe, it } from 'vitest';
import { hasProgram } from './processes.js';

/** Something that a suite needs from the machine. */
export interface Requirement {
  name: string;
  met: boolean;
  /** The command that provides it. */
  install: string;
}

/** A program on the PATH, and the Debian package that has it. */
export function program(name: string, debianPackage = name): Requirement {
  return { name, met: hasProgram(name), install: `apt-get install ${debianPackage}` };
}

/** Like `describe`. Without its requirements the suite is skipped and says what to install; in CI it fails. */
export function describeWith(requirements: Requirement[], title: string, suite: () => void): void {
  const missing = requirements.filter(({ met }) => !met);
  const advice = missing.map(({ name, install }) => `needs ${name} (${install})`).join('; ');
  const skipped = missing.length > 0 && process.env.CI !== 'true';
  if (skipped) process.stderr.write(`Skipped "${title}": ${advice}\n`);
  const refusal = () => it.skipIf(skipped)(`${advice}`, ({ expect }) => expect(missing).toEqual([]));
  const body = missing.length === 0 ? suite : refusal;
  describe(`${title}`, () => {
    body();
  });
}
