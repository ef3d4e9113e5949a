import { type OperatorFunction, mergeMap } from 'rxjs';
import type { DetectorOutput } from '../output.js';
import { DEFAULT_TIMING, isEnergised } from '../settings.js';
import { steadyTrends } from '../trends/steady-trends.js';
import { channelsWithoutSignal } from './frozen-channels.js';
import type { SampleRun } from './sample-run.js';
import type { Tick } from './tick.js';

/** Makes the health reports that are due, and the trends that are due while nothing is happening. */
export function reportSteadyState(run: SampleRun): OperatorFunction<Tick, DetectorOutput> {
  const { context, ring } = run;
  return mergeMap(({ index, quiet, report }): DetectorOutput[] => {
    if (!report) return [];
    const { timeNs } = report;
    if (report.kind === 'trend')
      return quiet && !run.hasOpenIncident ? steadyTrends(context, ring, index, timeNs, report.frequencyHz) : [];
    const { volts, amps } = report;
    const missingSamples = report.missingSamples + run.skippedSamples;
    run.skippedSamples = 0;
    const hasVoltage = ring.names.some((name) => name.startsWith('V') && name !== 'VN');
    const energised = isEnergised(context.settings, hasVoltage ? volts : undefined, amps);
    const problem = takeProblem(run, index, missingSamples);
    const health = { ...context.origin, timeNs, synchronised: ring.synchronised, energised, missingSamples };
    return [{ kind: 'health', health: problem ? { ...health, problem } : health }];
  });
}

/** Names the channels that stuck since the last report, or that have never moved, in a sentence for an alarm. */
function takeProblem(run: SampleRun, index: number, missingSamples: number): string | undefined {
  const { ring, stuckChannels, context } = run;
  const from = index - Math.ceil(2 * run.samplesPerCycle);
  const rows = ring.names.map((_, channel) => ring.readChannel(channel, from, index));
  // A few lost blocks leave NaN too.
  const intervalSamples = (context.settings.healthIntervalS ?? DEFAULT_TIMING.healthIntervalS) * ring.rateHz;
  const isBriefGap = Number.isNaN(rows[0][0]) && missingSamples < Math.min(index, intervalSamples) / 2;
  const still = isBriefGap ? [] : channelsWithoutSignal(ring.names, rows);
  const names = ring.names.filter((name) => stuckChannels.has(name) || still.includes(name));
  stuckChannels.clear();
  return names.length > 0 ? `The samples of ${names.join(', ')} were invalid or frozen.` : undefined;
}
