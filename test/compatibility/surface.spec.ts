// A program that was written against a release keeps working.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ROOT } from '../support/cache.js';
import { RELEASES_FOLDER, readJson, releases } from './checkout.js';
import { nameBreaks } from './surface/names.js';
import { exportsOf, namesOf } from './surface/surface-of.js';
import { typeBreaks } from './surface/type-breaks.js';

describe('exports', () => {
  it.each(releases())('of release %s are all there, and take and give what they did', (release) => {
    expect(typeBreaks(readJson(join(RELEASES_FOLDER, release, 'exports.json')), exportsOf(ROOT))).toEqual([]);
  });
});

describe('names', () => {
  let today: Record<string, string[]>;
  beforeAll(async () => {
    today = await namesOf(ROOT);
  });

  describe.each(releases())('of release %s', (release) => {
    it.each(['commands', 'settings', 'protobuf', 'routes', 'metrics'])('are kept in its %s', (kind) => {
      const released = readFileSync(join(RELEASES_FOLDER, release, `${kind}.txt`), 'utf8');
      expect(nameBreaks(released.trim().split('\n'), today[kind])).toEqual([]);
    });
  });
});
