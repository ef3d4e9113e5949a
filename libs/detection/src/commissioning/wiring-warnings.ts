import type { Waveform } from '#domain';
import type { Monitor, Network } from '#network';
import { checkCommissioning } from './check-commissioning.js';
import type { CommissioningFinding, CommissioningReport } from './finding.js';

/** Says how the user would mend the findings, as the end of a sentence. */
export type Remedy = (report: Pick<CommissioningReport, 'findings' | 'correction'>) => string;

/** A dead line before a reclose, or an unusual load, is no sign of a mistake. */
function spoilsLocation({ problem, channels }: CommissioningFinding): boolean {
  return problem === 'ratio' ? channels[0].startsWith('V') : problem !== 'no-signal';
}

/** What the cycles before the event show to be wrong with a record's channels. Any of it would misplace a fault. */
export function wiringWarnings(record: Waveform, network: Network, monitor: Monitor, remedy?: Remedy): string[] {
  const report = checkCommissioning(record, network, monitor);
  const findings = report.findings.filter(spoilsLocation);
  if (findings.length === 0) return [];
  return [findings.map(({ message }) => message).join('; ') + (remedy?.({ ...report, findings }) ?? '')];
}
