import { InputError } from '#domain';
import type { Cfg } from './cfg.js';

const STAMP_WRAP = 2 ** 32;
/** Stamps are believed about gaps only where they otherwise keep this close to the stated rate. */
const RATE_AGREEMENT = 0.05;

function timesFromStamps(stamps: Float64Array, cfg: Cfg, name: string): Float64Array {
  const timesS = new Float64Array(stamps.length);
  let wraps = 0;
  stamps.forEach((stamp, index) => {
    if (stamp < stamps[index - 1] - STAMP_WRAP / 2) wraps++;
    timesS[index] = (stamp + wraps * STAMP_WRAP - stamps[0]) * cfg.stampS;
    if (index > 0 && !(timesS[index] > timesS[index - 1])) {
      throw new InputError(
        'the cfg states no sampling rate, and this time stamp is missing or does not advance',
        `${name} sample ${index + 1}`,
      );
    }
  });
  return timesS;
}

/** Each sample's time from the first: by the stated rates, with the gaps that only the time stamps show. */
export function sampleTimes(stamps: Float64Array, cfg: Cfg, name: string, warnings: string[]): Float64Array {
  if (cfg.spans.some((span) => span.rateHz === 0)) return timesFromStamps(stamps, cfg, name);
  const timesS = new Float64Array(stamps.length);
  const stampStepS = (index: number): number => (stamps[index] - stamps[index - 1]) * cfg.stampS;
  let from = 1;
  let contradicted = false;
  for (const { rateHz, lastSample } of cfg.spans) {
    const stepS = 1 / rateHz;
    let agreeing = 0;
    for (let index = from; index < lastSample; index++) {
      if (Math.abs(stampStepS(index) - stepS) <= RATE_AGREEMENT * stepS) agreeing++;
    }
    const believed = agreeing > 0.75 * (lastSample - from);
    const stampedS = (stamps[lastSample - 1] - stamps[from - 1]) * cfg.stampS;
    contradicted ||=
      !believed && stampedS > 0 && Math.abs(stampedS / (stepS * (lastSample - from)) - 1) > RATE_AGREEMENT;
    for (let index = from, anchor = from - 1; index < lastSample; index++) {
      // Recorders differ on which rate the step between two spans belongs to.
      const atChange = index === from && from > 1 && stampStepS(index) > 0;
      const stamped =
        believed &&
        (atChange || stampStepS(index) > 1.5 * stepS) &&
        Math.abs(stampStepS(index) / stepS - 1) > RATE_AGREEMENT;
      timesS[index] = stamped ? timesS[index - 1] + stampStepS(index) : timesS[anchor] + (index - anchor) * stepS;
      if (stamped) anchor = index;
    }
    from = Math.max(from, lastSample);
  }
  if (contradicted)
    warnings.push(`${name}: the time stamps disagree with the cfg's sampling rate, which is the one used`);
  return timesS;
}
