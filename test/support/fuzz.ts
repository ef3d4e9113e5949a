import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '#domain';

const RUNS = { seed: 20_260_314, numRuns: Number(process.env.FUZZ_RUNS ?? 400) };
const AWKWARD = [
  '',
  '0',
  '-1',
  '1e300',
  '1e-300',
  '1000000000',
  '999999',
  'NaN',
  '"',
  ',',
  ';',
  '\n',
  '\0',
  '__proto__',
  '[',
  '{',
  '*',
  '99/99/9999',
  'Ω',
];

/** A sound file with a few fields and bytes changed and perhaps its end cut off, or else any bytes at all. */
function damaged(sound: Uint8Array | string): fc.Arbitrary<Uint8Array> {
  const pieces = Buffer.from(sound)
    .toString('latin1')
    .split(/([,;:= \r\n])/);
  const fieldEdits = fc.array(fc.tuple(fc.nat(pieces.length - 1), fc.constantFrom(...AWKWARD)), { maxLength: 2 });
  const byteEdits = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { maxLength: 2 });
  const edited = fc.tuple(fieldEdits, byteEdits, fc.nat(8 * sound.length)).map(([fields, changes, end]) => {
    const bytes = Buffer.from(fields.reduce((all, [at, text]) => all.with(at, text), pieces).join(''), 'latin1');
    for (const [at, byte] of changes) bytes[at] = byte;
    return bytes.subarray(0, end);
  });
  return fc.oneof({ arbitrary: edited, weight: 9 }, { arbitrary: fc.uint8Array({ maxLength: 200 }), weight: 1 });
}

export function expectValueOrInputError(sound: Uint8Array | string, read: (bytes: Uint8Array) => unknown): void {
  const outcomes = new Set<string>();
  const property = fc.property(damaged(sound), (bytes) => {
    try {
      read(bytes);
      outcomes.add('value');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcomes.add('error');
    }
  });
  fc.assert(property, RUNS);
  expect([...outcomes].sort()).toEqual(['error', 'value']);
}
