import { InputError } from '#domain';
import { isZip } from '../records/zip.js';
import { decodeText, readTable } from '../text/index.js';
import { MODEL_LIMITS, type ModelFile } from './model.js';
import { findHeadings, OF_SECTIONS } from './sections/sheet.js';

export type ModelFormat = 'opendss' | 'table' | 'cyme' | 'cim' | 'pandapower' | 'geojson' | 'zip';

const FORMATS: [ModelFormat, RegExp][] = [
  ['cim', /^\s*<[^]*[<:]RDF\b/],
  ['pandapower', /^\s*\{[^]*"(?:pandapowerNet|pandas\.core\.frame|DataFrame)"/],
  ['geojson', /^\s*\{[^]*"(?:FeatureCollection|features)"/],
  ['cyme', /^(?:CYME\w*_VERSION=|\[[A-Z ]+\],*\s+FORMAT_\w+=)/m],
  ['opendss', /^[ \t]*(?:new[ \t]+(?:object ?= ?)?"?[a-z_\d]+\.\S|(?:redirect|compile)[ \t]+\S+[ \t]*$)/im],
];

const AS_TABLE = 'export its sections as CSV or GeoJSON';
/** Files that people take for a model, by their first bytes or their text, with what to give instead. */
const OTHERS: [RegExp, string][] = [
  [/^\xd0\xcf.\xe0/, 'an Excel 97 workbook or another Office file; save it as .xlsx or as CSV'],
  [
    /^.{4}Standard (?:Jet|ACE) DB/s,
    "an Access database, as CYME and Synergi keep; use the program's ASCII or CIM export",
  ],
  [/^SQLite format 3/, `an SQLite database or a GeoPackage; ${AS_TABLE}`],
  [/^.{2}'\n/s, `a shapefile; ${AS_TABLE}`],
  [/^%PDF/, 'a PDF document'],
  [/^\x89PNG|^\xff\xd8\xff/, 'a picture'],
  [
    /^\x80[^ -~]/,
    "a Python pickle, which could run code and is never opened; save the network with pandapower's to_json",
  ],
  [/^AC10\d\d/, `an AutoCAD drawing; ${AS_TABLE}`],
  [/^.\x8b|^7z\xbc|^Rar!/s, 'an archive that is not a zip; unpack it first'],
  [/<Cyme\b/, "a CYME study file; use CYME's ASCII export"],
  [/<kml\b/, `a KML map; ${AS_TABLE}`],
  [/<SCL\b/, 'an IEC 61850 substation configuration, which has no line impedances'],
  [/<MultiSpeak/, `a MultiSpeak export; ${AS_TABLE}`],
  [/^\$\$General;/m, 'a PowerFactory DGS export; export CGMES instead'],
  [/^\s*mpc\.(?:version|baseMVA)\s*=/m, 'a MATPOWER case, which has no lengths or zero sequence'],
  [/END OF BUS DATA/i, 'a PSS/E raw file; export CGMES instead'],
  [/^\s*object \w+(?::\w+)?\s*\{/m, 'a GridLAB-D model; convert it to OpenDSS or CIM'],
  [/^[^\n]*\n\s*\d+\s*,\s*\d+A\s*,\s*\d+D/i, 'a COMTRADE record, and not a model'],
  [/^\W{0,3}<[?!a-z]/i, 'XML, but not CIM RDF'],
  [/^\W{0,3}[{[]\s*["{]/, 'JSON, but neither a pandapower network nor GeoJSON'],
];

/** The start of a file as text. It is empty for a binary file. */
export function headOf({ name, bytes }: ModelFile): string {
  try {
    return decodeText(bytes.subarray(0, MODEL_LIMITS.sniffedBytes), name);
  } catch (error) {
    if (error instanceof InputError) return '';
    throw error;
  }
}

/** A model's format by its content. */
export function modelFormatOf(file: ModelFile): ModelFormat | undefined {
  if (isZip(file.bytes)) return 'zip';
  const head = headOf(file);
  return (
    FORMATS.find(([, pattern]) => pattern.test(head))?.[0] ??
    (hasSectionHeadings(head, file.name) ? 'table' : undefined)
  );
}

/** What a file is, when it is a known kind that is not read as a model. */
export function describeOtherFile(file: ModelFile): string | undefined {
  const start = String.fromCharCode(...file.bytes.subarray(0, 32));
  const head = headOf(file).slice(0, 4096);
  return OTHERS.find(([pattern]) => pattern.test(start) || pattern.test(head))?.[1];
}

function hasSectionHeadings(head: string, name: string): boolean {
  try {
    const whole = head.length < MODEL_LIMITS.sniffedBytes / 4 ? head : head.slice(0, head.lastIndexOf('\n'));
    return findHeadings(readTable(new TextEncoder().encode(whole), name, 100).rows, OF_SECTIONS) >= 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
