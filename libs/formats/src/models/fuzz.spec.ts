import { describe, it } from 'vitest';
import { faultLevelsOf, solveSteadyState } from '#network';
import { expectValueOrInputError } from '../../../../test/support/fuzz.js';
import {
  CYME,
  fileOf,
  GEOJSON,
  PANDAPOWER_TABLES,
  pandapowerOf,
  sampleModel,
  workbookParts,
  zipOf,
} from '../../../../test/support/model-files.js';
import { folderOf, unpackModel } from './archive.js';
import { readCim } from './cim/read-cim.js';
import { readCyme } from './cyme/read-cyme.js';
import { readFeederModel } from './index.js';
import { tablesOfWorkbook } from './sections/workbook.js';
import { readSettings } from './settings.js';
import { ModelWarnings } from './warnings.js';

const contextOf = (files: Record<string, string | Uint8Array>) => ({
  folder: folderOf(Object.entries(files).map(([name, content]) => fileOf(name, content))),
  settings: {},
  warnings: new ModelWarnings(),
});

describe('a damaged model gives a network that can be solved, or a named error', () => {
  it.each([
    ...['mixed.dss', 'conductors.dss', 'earthing.dss', 'sections.csv', 'valley/valley.csv'].map((name) => [
      name,
      sampleModel(name),
    ]),
    ['pandapower.json', pandapowerOf(PANDAPOWER_TABLES)],
    ['map.geojson', JSON.stringify(GEOJSON, null, 1)],
  ])('%s', (name, text) => {
    const { find } = contextOf({ 'valley/conductors.csv': sampleModel('valley/conductors.csv') }).folder;
    expectValueOrInputError(text, (bytes) => solveSteadyState(readFeederModel({ name, bytes }, find).network));
  });

  it.each(Object.keys(CYME))("CYME's %s", (name) => {
    expectValueOrInputError(CYME[name], (bytes) =>
      solveSteadyState(readCyme({ name, bytes }, contextOf({ ...CYME, [name]: bytes }))),
    );
  });

  it('CIM', () => {
    // Spaces around each value let the damage fall on it, and not only on the markup.
    const text = sampleModel('cgmes-eq.xml').replace(/>([^<\n]+)</g, '> $1 <');
    expectValueOrInputError(text, (bytes) =>
      faultLevelsOf(readCim([{ name: 'm', bytes }], 'm', contextOf({})).build()),
    );
  });

  it('a workbook, in its sheet or in its packing', () => {
    const parts = workbookParts('kV, 11\nfrom,to,length (km)\na,b, 2');
    const read = (bytes: Uint8Array) => tablesOfWorkbook(unpackModel({ name: 'm', bytes }), 'm');
    expectValueOrInputError(parts['xl/worksheets/one.xml'], (sheet) =>
      read(zipOf({ ...parts, 'xl/worksheets/one.xml': sheet })),
    );
    expectValueOrInputError(zipOf(parts), read);
  });

  it('the settings', () => {
    const text = '{"frequencyHz": 50, "lengthUnit": "ft", "monitors": [{"id": "a", "line": "b"}]}';
    expectValueOrInputError(text, (bytes) =>
      readSettings(fileOf('m.xml', ''), contextOf({ 'm.settings.json': bytes }).folder.find),
    );
  });
});
