import { InputError, LimitError } from '#domain';
import { RECORD_LIMITS } from '../recording.js';
import type { Cfg, RateSpan } from './cfg.js';

/** Recorders often miscount by a row or two. */
const MISCOUNTED_ROWS = 2;
const FEWEST_ROWS_TO_MISCOUNT = 100;

function checkSize(samples: number, analogCount: number, place: string): void {
  if (samples <= RECORD_LIMITS.samples && samples * analogCount <= RECORD_LIMITS.values) return;
  const limits = `${RECORD_LIMITS.samples} samples and ${RECORD_LIMITS.values} values`;
  throw new LimitError(`${samples} samples are claimed, but a record is limited to ${limits}`, place);
}

/** Some recorders give each rate's own number of samples, and some give none at all. */
function asMeant(spans: RateSpan[], rows: number): RateSpan[] {
  if (spans.length === 1) return [{ ...spans[0], lastSample: spans[0].lastSample || rows }];
  let total = 0;
  const summed = spans.map(({ rateHz, lastSample }) => ({ rateHz, lastSample: (total += lastSample) }));
  const ascending = spans.every(({ lastSample }, index) => lastSample >= (spans[index - 1]?.lastSample ?? 0));
  return !ascending || total === rows ? summed : spans;
}

/** The cfg's rates, checked against the rows that the data file really has. The last span ends the record. */
export function settleSpans(cfg: Cfg, rows: number, name: string, warnings: string[]): RateSpan[] {
  const spans = asMeant(cfg.spans, rows);
  const declared = spans[spans.length - 1].lastSample;
  checkSize(declared, cfg.analog.length, name);
  if (declared === 0) throw new InputError('the record is incomplete: it has no samples', name);
  if (rows < declared - (declared < FEWEST_ROWS_TO_MISCOUNT ? 0 : MISCOUNTED_ROWS)) {
    throw new InputError(`the record is incomplete: it is truncated after ${rows} of ${declared} samples`, name);
  }

  if (rows < declared) warnings.push(`${name}: there are only ${rows} of the declared ${declared} samples`);
  if (rows > declared + MISCOUNTED_ROWS)
    warnings.push(`${name}: ${rows - declared} rows after the declared ${declared} are left out`);
  return spans.map(({ rateHz, lastSample }) => ({ rateHz, lastSample: Math.min(lastSample, rows) }));
}
