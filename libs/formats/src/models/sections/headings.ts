import { metresPer } from '../units.js';

/** What each column, or setting above the table, may be called once its unit, case and punctuation are gone. */
const NAMES = {
  name: 'name|id|(section|line|branch|segment)(name|id|no)?',
  from: 'from(bus|node)?|(bus|node)(1|from)|(sending|start)(end|bus|node)?',
  to: 'to(bus|node)?|(bus|node)(2|to)|receiving(end|bus|node)?|end(bus|node)?',
  length: '(section|line)?(length|len)|l',
  r1: 'r1?|resistance',
  x1: 'x1?|reactance',
  r0: 'r0',
  x0: 'x0',
  c1: 'c1?|capacitance|b1?|susceptance',
  c0: 'c0|b0',
  load: 'load|pl?|pload|loadp|demand',
  reactive: 'ql?|qload|loadq',
  powerFactor: 'pf|powerfactor|cosphi',
  capacitor: 'capacitor',
  phases: 'phases?|phasing',
  status: 'status|state',
  monitor: 'monitor',
  endMonitor: 'endmonitor',
  latitude: 'lat(itude)?',
  longitude: 'lon(g|gitude)?',
  voltage: '(nominal|system|base)?voltage|base',
  frequency: 'freq(uency)?',
  source: 'source(bus)?',
  faultLevel: 'faultlevel',
  earthFaultLevel: '(earth|ground)faultlevel',
};
export type Field = keyof typeof NAMES;

const PATTERNS = Object.entries(NAMES).map(([field, names]) => [field as Field, new RegExp(`^(?:${names})$`)] as const);
/** A heading that is only a unit, and the field that it means. */
const BY_UNIT: Record<string, Field> = {
  kw: 'load',
  mw: 'load',
  kva: 'load',
  kvar: 'reactive',
  mvar: 'reactive',
  kv: 'voltage',
  hz: 'frequency',
};
const QUANTITY_UNIT = /^(?:m?ohm|[nu]f|us|[km]?(?:w|va|var|v|a)|hz|pu)$/;
const LONGEST_HEADING = 200;

export interface Heading {
  field: Field;
  /** As the file has it. */
  text: string;
  /** In lower case, with `u` for micro. */
  unit?: string;
  /** The unit of a length, or the length that a value is for. */
  metres?: number;
}

/** Undefined for a column that has no bearing. */
export function readHeading(text: string): Heading | undefined {
  const plain = text
    .slice(0, LONGEST_HEADING)
    .normalize('NFKC')
    .replace(/(?<=[a-z]{2}|[01])(?=[A-Z][a-z]|k[WV])|(?<=[a-z]{3})(?=M\b)/g, ' ')
    .toLowerCase()
    .replace(/(\bm)?(?:ω|ohms?)/g, ' $1ohm ')
    .replaceAll('μ', 'u')
    .replace(/1,?000 ?f(?:ee)?t/, 'kft');
  const heading: Partial<Heading> = {};
  let name = '';
  for (const word of plain.match(/[\p{L}\d%]+/gu) ?? []) {
    if (name !== '' && (word === 'per' || word === 'in')) continue;
    if (QUANTITY_UNIT.test(word)) heading.unit = word;
    else if (name !== '' && metresPer(word) !== undefined) heading.metres = metresPer(word);
    else name += word;
  }
  const named = PATTERNS.find(([, pattern]) => pattern.test(name))?.[0];
  const field =
    name === '' || (named === 'load' && heading.unit?.endsWith('var')) ? BY_UNIT[heading.unit ?? ''] : named;
  return field && { ...heading, field, text };
}
