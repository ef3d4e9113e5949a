import { readFileSync } from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import { readModel } from '#formats';
import { folderOf } from '../../libs/formats/src/models/archive.js';

export const sampleModel = (name: string): string =>
  readFileSync(new URL(`../models/${name}`, import.meta.url), 'utf8');

export const fileOf = (name: string, content: string | Uint8Array) => ({ name, bytes: Buffer.from(content) });

/** Reads the first of some files that lie in one folder. */
export function readFiles(contents: Record<string, string | Uint8Array>) {
  const files = Object.entries(contents).map(([name, content]) => fileOf(name, content));
  return readModel(files[0], folderOf(files));
}

export function zipOf(contents: Record<string, string | Uint8Array>): Uint8Array {
  return zipSync(
    Object.fromEntries(
      Object.entries(contents).map(([name, one]) => [name, typeof one === 'string' ? strToU8(one) : one]),
    ),
  );
}

export const CYME = Object.fromEntries(
  ['network.txt', 'equipment.txt', 'load.txt'].map((name) => [name, sampleModel(`valley/${name}`)]),
);

/** The parts of a workbook with one sheet. Its text is kept in the cells, and not in shared strings. */
export function workbookParts(csv: string): Record<string, string> {
  const cell = (text: string) =>
    /^[\d.]+$/.test(text) ? `<c><v>${text}</v></c>` : `<c t="inlineStr"><is><t>${text}</t></is></c>`;
  const rows = csv.split('\n').map((row) => `<row>${row.split(',').map(cell).join('')}</row>`);
  return {
    'xl/workbook.xml': '<workbook><sheets><sheet name="Lines" r:id="r1"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': '<Relationships><Relationship Id="r1" Target="worksheets/one.xml"/></Relationships>',
    'xl/worksheets/one.xml': `<worksheet><sheetData>${rows.join('')}</sheetData></worksheet>`,
  };
}

/** A network as pandapower's `to_json` lays it out. */
export function pandapowerOf(tables: Record<string, Record<string, unknown>[]>): string {
  const frames = Object.entries(tables).map(([name, rows]) => {
    const columns = [...new Set(rows.flatMap(Object.keys))];
    const data = rows.map((row) => columns.map((column) => row[column] ?? null));
    return [
      name,
      {
        _module: 'pandas.core.frame',
        _class: 'DataFrame',
        _object: JSON.stringify({ columns, index: [...rows.keys()], data }),
      },
    ];
  });
  return JSON.stringify(
    { _module: 'pandapower.auxiliary', _class: 'pandapowerNet', _object: { ...Object.fromEntries(frames), f_hz: 50 } },
    null,
    1,
  );
}

export const PANDAPOWER_TABLES = {
  bus: [110, 20, 20, 20].map((vn_kv, index) => ({ vn_kv, name: ['grid', 'bar', 'twin', 'twin'][index] })),
  ext_grid: [{ bus: 0, s_sc_max_mva: 2000 }],
  trafo: [
    {
      hv_bus: 0,
      lv_bus: 1,
      sn_mva: 25,
      vn_hv_kv: 110,
      vn_lv_kv: 20,
      vk_percent: 11,
      shift_degree: 150,
      tap_side: 'hv',
      tap_min: -9,
      tap_max: 9,
      tap_neutral: 0,
      tap_pos: -2,
      tap_step_percent: 1.5,
    },
  ],
  line: [2, 3].map((to_bus) => ({
    from_bus: to_bus - 1,
    to_bus,
    length_km: 2,
    r_ohm_per_km: 0.2,
    x_ohm_per_km: 0.12,
    c_nf_per_km: 250,
  })),
  switch: [{ bus: 3, element: 1, et: 'l', closed: false }],
  load: [{ bus: 2, p_mw: 1, q_mvar: 0.2, scaling: 0.6 }],
  sgen: [{ bus: 2, p_mw: 0.4, sn_mva: 0.5, scaling: 0 }],
};

const feature = (type: string, coordinates: unknown, properties: object) => ({
  type: 'Feature',
  geometry: { type, coordinates },
  properties,
});
export const GEOJSON = {
  type: 'FeatureCollection',
  features: [
    feature(
      'LineString',
      [
        [9, 50],
        [9, 50.01],
        [9, 50.02],
      ],
      { section: 'S1', parent: 'sub', conductor: '95 mm2 AAC', kV: 20 },
    ),
    feature(
      'MultiLineString',
      [
        [
          [9, 50.03],
          [9, 50.02],
        ],
      ],
      { section: 'S2', parent: 'S1', conductor: 'NA2XS2Y 1x150', kV: 20 },
    ),
    feature('Point', [9, 50.03], { name: 'S2', 'load (kW)': 250, pole: 'K7' }),
  ],
};
