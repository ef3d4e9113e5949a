// Recorders write their locale's code page and never say which. Each candidate is scored by how many of the
// non-ASCII bytes it turns into plausible words. General detectors lack CP866 and need more text than a cfg has.

const SAMPLE_BYTES = 65_536;
const RUSSIAN_WORD = /^(?:[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+|[км]ВА?|№)$/;
const WESTERN_MARKS = /^[À-ÿŒœŠšŽž°µ²³±§ºª€–—‘’“”\u00a0]{1,3}$/;

function wordScore(text: string, weigh: (run: string, besideLatin: boolean) => number): number {
  let score = 0;
  for (const { 0: run, index } of text.matchAll(/[^\p{ASCII}]+/gu)) {
    const besideLatin = /[a-z]/.test(text.charAt(index - 1) + text.charAt(index + run.length));
    score += run.length * weigh(run, besideLatin);
  }
  return score;
}

function russianWeight(run: string, besideLatin: boolean): number {
  if (!RUSSIAN_WORD.test(run)) return /^[А-яЁё]+$/.test(run) ? 0.5 : 0;
  return besideLatin || run.length === 1 ? 0.6 : 1;
}

function westernWeight(run: string, besideLatin: boolean): number {
  if (!WESTERN_MARKS.test(run)) return 0;
  return besideLatin || run.length === 1 ? 0.9 : 0.3;
}

/** Everyday Chinese lies in GB2312's first level and its punctuation rows; Cyrillic read as GBK mostly does not. */
function chineseScore(bytes: Uint8Array): number {
  let score = 0;
  for (let at = 0; at < bytes.length; at++) {
    const lead = bytes[at];
    if (lead < 0x80) continue;
    const trail = bytes[++at];
    const common = (lead >= 0xb0 && lead <= 0xd7) || (lead >= 0xa1 && lead <= 0xa3);
    if (trail >= 0xa1) score += common ? 1.9 : 0.8;
    else if (trail < 0x40) score -= 2;
  }
  return score;
}

/** The likeliest encoding of bytes that are not Unicode, as a `TextDecoder` label. */
export function guessLegacyEncoding(bytes: Uint8Array): string {
  const from = Math.max(0, bytes.findIndex((byte) => byte >= 0x80) - 1);
  const sample = bytes.subarray(from, from + SAMPLE_BYTES);
  const scored = (encoding: string, weigh: typeof russianWeight): [string, number] => [
    encoding,
    wordScore(new TextDecoder(encoding).decode(sample), weigh),
  ];
  const scores: [string, number][] = [
    scored('windows-1252', westernWeight),
    scored('windows-1251', russianWeight),
    scored('ibm866', russianWeight),
    ['gb18030', chineseScore(sample)],
  ];
  return scores.reduce((best, next) => (next[1] > best[1] ? next : best))[0];
}
