/** The last two are Cyrillic: the alphabet's first letters, and yellow, green and red. */
const FAMILIES = ['ABC', 'RST', 'RYB', 'UVW', '123', 'АБВ', 'ЖЗК'];
/** These count a recorder's inputs, whatever is wired to them. */
const INPUT_NUMBER = /^(?:A?CH(?:AN(?:NEL)?)?|AI|ANALOG|INPUT)[\W_]*\d+$/;
/** A digit after one of these counts circuits: BUS1 V, BUS2 V and BUS3 V are no three phases. */
const CIRCUIT_BEFORE = /(?:BUS|BAY|FEEDER|FDR|CIRCUIT|CKT|GEN|UNIT)[\W_]*\d*$/;

/** What three names share, when they differ only as the letters of the phases do: BUS1UA, BUS1UB and BUS1UC. */
export function sharedStem(names: readonly string[]): string | undefined {
  const [first, second, third] = names.map((name) => name.toUpperCase());
  if (second.length !== first.length || third.length !== first.length || INPUT_NUMBER.test(first)) return undefined;
  const columns = first.split('').map((letter, at) => letter + second[at] + third[at]);
  const isShared = (column: string): boolean => column === column[0].repeat(3);
  // Names that were typed on two keyboards mix the alphabets.
  const latin = (column: string): string => (/^[AА][BВ][CС]$/.test(column) ? 'ABC' : column);
  const differing = new Set(columns.filter((column) => !isShared(column)).map(latin));
  if (differing.size !== 1 || !FAMILIES.some((family) => differing.has(family))) return undefined;
  if (differing.has('123') && CIRCUIT_BEFORE.test(first.slice(0, columns.indexOf('123')))) return undefined;
  return columns.flatMap((column) => (isShared(column) ? column[0] : [])).join('');
}
