const METRES: Record<string, number> = {
  mi: 1609.344,
  kft: 304.8,
  km: 1000,
  m: 1,
  ft: 0.3048,
  in: 0.0254,
  cm: 0.01,
  mm: 0.001,
};
const SPELLINGS: [RegExp, string][] = [
  [/^miles?$/, 'mi'],
  [/^kilomet(er|re)s?$/, 'km'],
  [/^met(er|re)s?$/, 'm'],
  [/^(feet|foot)$/, 'ft'],
  [/^inch(es)?$/, 'in'],
];

export const LENGTH_UNITS = Object.keys(METRES);
export const METRES_PER_KFT = METRES.kft;
export const METRES_PER_FOOT = METRES.ft;

export function metresPer(unit: string): number | undefined {
  const lower = unit.toLowerCase();
  const symbol = SPELLINGS.find(([pattern]) => pattern.test(lower))?.[1] ?? lower;
  return Object.hasOwn(METRES, symbol) ? METRES[symbol] : undefined;
}
