import { metresPer } from '../units.js';

/** What each column, or setting above the table, may be called once its unit, case and punctuation are gone. */
const NAMES = {
  name: 'name|id|(section|line|branch|segment)(name|id|no)?',
  from: '(from|sending|start)(end)?(bus|node)?(id|no|name)?|(bus|node)(1|a|from)',
  to: '(to|receiving(end)?|end)(bus|node)?(id|no|name)?|(bus|node)(2|b|to)',
  length: '(section|line)?(length|len)|l',
  r1: 'r(1|pos)?|resistance',
  x1: 'x(1|pos)?|reactance',
  r0: 'r(0|o|zero)',
  x0: 'x(0|o|zero)',
  c1: 'c1?|capacitance|b1?|susceptance',
  c0: '[cb](0|o|zero)',
  load: 'load|pl?|pload|loadp|demand',
  reactive: 'ql?|qload|loadq',
  powerFactor: 'pf|powerfactor|cosphi',
  capacitor: 'capacitor',
  phases: 'phases?|phasing',
  status: 'status|state|inservice',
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
    .replace(/^(bus|node)[ _]a$/, '$1a')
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
