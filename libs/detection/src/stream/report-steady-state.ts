import { type OperatorFunction, mergeMap } from 'rxjs';
import type { DetectorOutput } from '../output.js';
import { isEnergised } from '../settings.js';
import { steadyTrends } from '../trends/steady-trends.js';
import { signalProblem } from './frozen-channels.js';
import type { SampleRun } from './sample-run.js';
import type { Tick } from './tick.js';

/** Makes the health reports that are due, and the trends that are due while nothing is happening. */
export function reportSteadyState(run: SampleRun): OperatorFunction<Tick, DetectorOutput> {
  const { context, ring, samplesPerCycle } = run;
  return mergeMap(({ index, quiet, report }): DetectorOutput[] => {
    if (!report) return [];
    const { timeNs } = report;
    if (report.kind === 'trend')
      return quiet && !run.hasOpenIncident ? steadyTrends(context, ring, index, timeNs, report.frequencyHz) : [];
    const { volts, amps, missingSamples } = report;
    const hasVoltage = ring.names.some((name) => name.startsWith('V') && name !== 'VN');
    const energised = isEnergised(context.settings, hasVoltage ? volts : undefined, amps);
    const problem = signalProblem(ring, index - Math.ceil(2 * samplesPerCycle), index);
    const health = { ...context.origin, timeNs, synchronised: ring.synchronised, energised, missingSamples };
    return [{ kind: 'health', health: problem ? { ...health, problem } : health }];
  });
}
