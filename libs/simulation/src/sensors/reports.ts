import { deriveId, type IndicatorReport, type Phase, PHASE_LETTERS, type SagReport } from '#domain';
import type { Trace } from './probe.js';

/** A dip lasts while the voltage is below this share of what it was. */
const DIP_PU = 0.9;

export interface ReportContext {
  feederId: string;
  timeNs: bigint;
  cycleS: number;
}

/** The RMS over each window of one cycle. */
function runningRms(values: Float64Array, cycle: number): Float64Array {
  const levels = new Float64Array(Math.max(0, values.length - cycle + 1));
  let squares = 0;
  values.forEach((value, index) => {
    squares += value ** 2 - (index >= cycle ? values[index - cycle] ** 2 : 0);
    if (index >= cycle - 1) levels[index - cycle + 1] = Math.sqrt(Math.max(0, squares) / cycle);
  });
  return levels;
}

/** The greatest rise of the RMS over a cycle, above what it was at first. */
export function greatestRise({ values, stepS }: Trace, cycleS: number): number {
  const levels = runningRms(values, Math.round(cycleS / stepS));
  return levels.reduce((most, level) => Math.max(most, level - levels[0]), 0);
}

export function indicatorReport(
  line: string,
  currents: Trace[],
  pickupA: number,
  context: ReportContext,
): IndicatorReport {
  const { feederId, timeNs, cycleS } = context;
  const tripped = currents.some((trace) => greatestRise(trace, cycleS) > pickupA);
  return { medium: 'indicator', id: deriveId(feederId, 'indicator', line, timeNs), feederId, timeNs, line, tripped };
}

export function sagReport(bus: string, voltages: [Phase, Trace][], context: ReportContext): SagReport {
  const { feederId, timeNs, cycleS } = context;
  const retainedPu: SagReport['retainedPu'] = {};
  let durationS = 0;
  for (const [phase, { values, stepS }] of voltages) {
    const levels = runningRms(values, Math.round(cycleS / stepS));
    const shares = levels.map((level) => level / levels[0]);
    // A meter keeps the extreme, which on a healthy phase may be a swell.
    const [lowest, highest] = [shares.reduce((a, b) => Math.min(a, b), 1), shares.reduce((a, b) => Math.max(a, b), 1)];
    retainedPu[PHASE_LETTERS[phase]] = 1 - lowest >= highest - 1 ? lowest : highest;
    durationS = Math.max(durationS, shares.filter((share) => share < DIP_PU).length * stepS);
  }
  const id = deriveId(feederId, 'sag', bus, timeNs);
  return { medium: 'sag', id, feederId, timeNs, bus, retainedPu, ...(durationS > 0 && { durationS }) };
}
