import { CHANNEL_NAMES, PHASE_LETTERS, type ChannelName } from '#domain';
import type { DescribedChannel } from './described-channel.js';
import { sharedStem } from './sibling-phases.js';
import { parseUnit, type Quantity } from './units.js';

/** What a channel appears to measure. */
export interface ChannelRole {
  index: number;
  role: ChannelName;
  /** -1 for a line-to-line voltage that is named the other way round. */
  sign: number;
  /** The name without its phase, which the three phases of a set share. */
  stem: string;
  /** Its name and its phase field name different phases. */
  contradictory: boolean;
  /** Only the likeness of its name to its neighbours' gives its phase. */
  inferred?: boolean;
}

const DERIVED_WORD = /^(?:MAG|MAGNITUDE|ANG|ANGLE|RMS|FREQ|THD|AVG|DIFF|BIAS)$/;
/** The positive or negative sequence, in words or as openPDC writes it: BUS1 +SV, LINE2 -SI, and V+. */
const SEQUENCE_NAME =
  /(?:^|[\s_:])(?:[+-]S[VI]|\+[VI]|[VUI]\+)(?![A-Z0-9])|(?<![A-Z])(?:POS|POSITIVE|NEG|NEGATIVE|[PN])[\s_.-]*SEQ/i;
/** A phase field that names any sequence component. */
const SEQUENCE_FIELD = /^(?:[+-]|positive|negative|zero)$/i;
const MARK = 'L?[123]L?[123]|AB|BC|CA|BA|CB|AC|RS|ST|TR|RY|YB|BR|RES|L?[123]|[ABCRSTYNGE0O]';
/** IA, Ua1, VAN, IL1, 3U0, U21, and SEL's IAW, VAY and VALPM. */
const SYMBOL = new RegExp(`^3?([VUI])(${MARK})(?:[NGEW-Z]|[A-Z]?PM)?\\d*(?:K?[VA])?$`);
const LONE_MARK = new RegExp(`^(?:PHASE|PHS?|[VUI])?(${MARK})[NGE]?$`);
const WORD_MARK = /^(?:PHASE|PHS?|VOLTAGE|CURRENT)?(AB|BC|CA|L[123]L[123]|L[123]|[ABCN])N?$/;
/** A-B, UL1-L2 and Va-Vb. */
const PHASE_PAIR =
  /(?<![A-Z0-9])([VU]?)(?:([ABC]) ?- ?[VU]?([ABC])|([RST]) ?- ?[VU]?([RST])|(L[123]) ?- ?[VU]?(L[123]))(?![A-Z0-9])/gi;
/** The letter after one of these names a circuit, if the name has another for the phase. */
const CIRCUIT_WORD = /^(?:LINE|FEEDER|CIRCUIT|BUS|BAY)$/;
const RESIDUAL_WORD = /^(?:NEUTRAL|RESIDUAL|GROUND|EARTH)$/;
const LATIN_TWINS: Record<string, string> = { А: 'A', В: 'B', С: 'C', О: 'O' };

function wordsOf(text: string): string[] {
  const latin = text
    .toUpperCase()
    .replace(/(?<![А-Я])[АВСО]{1,2}(?![А-Я])/g, (run) => run.replace(/./g, (c) => LATIN_TWINS[c]));
  return latin.match(/[A-Z0-9]+|[^\p{ASCII}]+/gu) ?? [];
}

/** Writes each pair of phases as one word, unless a pair such as VB-B shows that the second letter names a set. */
function withPairsJoined(channels: readonly DescribedChannel[]): readonly DescribedChannel[] {
  const pairs = channels.flatMap(({ name }) => [...name.toUpperCase().matchAll(PHASE_PAIR)]);
  if (pairs.some((pair) => new Set(pair.slice(2).filter(Boolean)).size === 1)) return channels;
  return channels.map((channel) => ({ ...channel, name: channel.name.replace(PHASE_PAIR, '$1$2$3$4$5$6$7') }));
}

function wordedMark(words: readonly string[]): string | undefined {
  const marked = words.flatMap((word, at) => {
    const mark = RESIDUAL_WORD.test(word) ? 'N' : WORD_MARK.exec(word)?.[1];
    const before = words[at - 1] ?? '';
    const ambiguity = word.startsWith('PH') || before === 'PHASE' ? 0 : CIRCUIT_WORD.test(before) ? 2 : 1;
    return mark ? [{ mark, ambiguity }] : [];
  });
  return marked.sort((a, b) => a.ambiguity - b.ambiguity)[0]?.mark;
}

interface Reading {
  quantity?: Quantity;
  /** From a symbol such as IA, from the phase field, and from a word of the name, in that order of trust. */
  marks: (string | undefined)[];
  stem: string;
}

function read({ name, phase, unit }: DescribedChannel): Reading {
  const words = wordsOf(name);
  const measured = parseUnit(unit)?.quantity;
  const quantityOf = (symbol: RegExpExecArray): Quantity => (symbol[1] === 'I' ? 'I' : 'V');
  const symbols = words.flatMap((word) => {
    const symbol = SYMBOL.exec(word);
    return symbol && (measured ?? quantityOf(symbol)) === quantityOf(symbol) ? [symbol] : [];
  });
  // In "V1 VA" or "IN IA" the other word names an input.
  const symbol = symbols.find((found) => /^[ABC]/.test(found[2])) ?? symbols.at(0);
  const spelt = words.some((word) => /^(?:VOLT|НАПР|[VU]$)/.test(word))
    ? 'V'
    : words.some((word) => /^(?:CURR|ТОК|I$)/.test(word))
      ? 'I'
      : undefined;
  const quantity = measured ?? (unit === '' ? (symbol ? quantityOf(symbol) : spelt) : undefined);
  const stem = words
    .map((word) => (word === symbol?.[0] ? word.replace(/^3?./, '').replace(symbol[2], '') : word))
    .filter((word) => word !== '' && !WORD_MARK.test(word) && !/^(?:[VUI]|VOLTAGE|CURRENT)$/.test(word))
    .join(' ');
  const field = LONE_MARK.exec(wordsOf(phase).join(''))?.[1];
  // A digit in a name is as often a bay's number, so a lettered phase field outranks it.
  const symbolMark = /^\d+$/.test(symbol?.[2] ?? '') && /^[ABC]+$/.test(field ?? '') ? undefined : symbol?.[2];
  const isDerived =
    words.some((word) => DERIVED_WORD.test(word)) || SEQUENCE_NAME.test(name) || SEQUENCE_FIELD.test(phase);
  return {
    quantity: isDerived ? undefined : quantity,
    marks: [symbolMark, field, wordedMark(words)],
    stem,
  };
}

/** Letters and digits mean phases only as a full family: alone, IR is a residual, VS a busbar and I1 or I0 a sequence. */
function phaseLetters(mark: string, seen: ReadonlySet<string | undefined>): string | undefined {
  if (mark === '0' && seen.has('1') && !seen.has('3') && seen.has('A')) return undefined;
  if (/^(?:[NGE0O]|RES)$/.test(mark)) return 'N';
  const bare = mark.replaceAll('L', '');
  const complete = (family: string): boolean => Array.from(family).every((letter) => seen.has(letter));
  const families = ['RYB', 'RST', '123'].filter(
    (family) => complete(family) || (bare !== 'B' && (bare.length > 1 || bare !== mark)),
  );
  const family = [...families, 'ABC'].find((letters) => Array.from(bare).every((letter) => letters.includes(letter)));
  return family && Array.from(bare, (letter) => 'ABC'[family.indexOf(letter)]).join('');
}

/** Three channels in a row of one quantity, named alike but for the phase. */
function siblingRoles(channels: readonly DescribedChannel[], readings: Reading[], quantity: Quantity): ChannelRole[] {
  return channels.flatMap((_, first) => {
    if (![0, 1, 2].every((phase) => readings[first + phase]?.quantity === quantity)) return [];
    const stem = sharedStem(channels.slice(first, first + 3).map(({ name }) => name));
    if (stem === undefined) return [];
    return PHASE_LETTERS.map((letter, phase): ChannelRole => ({
      index: first + phase,
      role: `${quantity}${letter}`,
      sign: 1,
      stem,
      contradictory: false,
      inferred: true,
    }));
  });
}

/** The channels that can be told from unit, phase field and name to be a power-frequency voltage or current. */
export function channelRoles(channels: readonly DescribedChannel[]): ChannelRole[] {
  const readings = withPairsJoined(channels).map(read);
  const seenOf = (quantity: Quantity): Set<string | undefined> =>
    new Set(readings.flatMap((reading) => (reading.quantity === quantity ? reading.marks : [])));
  const seen = { V: seenOf('V'), I: seenOf('I') };
  // Beside "Ia Angle", "Ia" is a magnitude.
  const withAngle = new Set(channels.flatMap(({ name }) => /^(.*)[ _.]ang(?:le)?$/i.exec(name)?.[1] ?? []));
  const isMagnitude = (index: number): boolean => withAngle.has(channels[index].name);
  const roles = readings.flatMap(({ quantity, marks, stem }, index): ChannelRole[] => {
    if (!quantity || isMagnitude(index)) return [];
    const [named, field, worded] = marks.map((mark) => mark && phaseLetters(mark, seen[quantity]));
    const letters = named ?? field ?? worded ?? '';
    const forward = CHANNEL_NAMES.find((name) => name === quantity + letters);
    const role = forward ?? CHANNEL_NAMES.find((name) => name === quantity + letters[1] + letters[0]);
    const contradictory = named !== field && [named, marks[1]].every((mark) => /^[ABC]$/.test(mark ?? ''));
    return role ? [{ index, role, sign: forward ? 1 : -1, stem, contradictory }] : [];
  });
  // Beside phases that are plainly named, other triples are differential currents and the like.
  const lacking = (['V', 'I'] as const).filter(
    (quantity) => !roles.some(({ role }) => role.startsWith(quantity) && !role.endsWith('N')),
  );
  const unclaimed = readings.map((reading, index) =>
    isMagnitude(index) ? { ...reading, quantity: undefined } : reading,
  );
  return [...roles, ...lacking.flatMap((quantity) => siblingRoles(channels, unclaimed, quantity))];
}
