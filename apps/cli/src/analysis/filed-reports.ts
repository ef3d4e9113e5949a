import { evidenceTimeNs, type Evidence } from '#domain';
import { readNamedFile } from '#files';
import { holdsFromItsTime, identifyReport, readReportFile, type FiledReport } from '#formats';
import { groupEvidence, type EvidenceGroup } from '#location';
import type { Network } from '#network';

export async function loadReports(
  files: { reports?: string[]; indicators?: string[]; sags?: string[] },
  network: Network,
): Promise<FiledReport[]> {
  const reports: FiledReport[][] = [];
  for (const [paths = [], medium] of [[files.reports], [files.indicators, 'indicator'], [files.sags, 'sag']] as const) {
    for (const path of paths) reports.push(readReportFile(await readNamedFile(path), network, medium));
  }
  return reports.flat();
}

function showsFault(evidence: Evidence): boolean {
  return 'disturbance' in evidence ? evidence.disturbance.nature === 'fault' : evidence.medium === 'burst';
}

/**
 * Groups captures and reports into events. Without a time, a state such as a switch's position holds throughout, and
 * any other report can only be about a lone fault.
 */
export function groupWithReports(
  captures: Evidence[],
  reports: FiledReport[],
  feederId: string,
  warnings: string[],
): EvidenceGroup[] {
  const bare = groupEvidence(captures);
  if (reports.length === 0) return bare;
  const faults = bare.flatMap(({ evidence }) => evidence.find(showsFault) ?? []);
  const loneFaultNs = faults.length === 1 ? evidenceTimeNs(faults[0]) : undefined;
  const timed = reports.flatMap((report) => {
    const timeNs = report.timeNs ?? (holdsFromItsTime(report) ? 0n : loneFaultNs);
    return timeNs === undefined ? [] : [identifyReport(report, feederId, timeNs)];
  });
  const groups = groupEvidence([...captures, ...timed]);
  const used = new Set(groups.flatMap(({ evidence }) => evidence.map(({ id }) => id)));
  const untimed = reports.length - timed.length;
  const unmatched = timed.filter((report) => !holdsFromItsTime(report) && !used.has(report.id)).length;
  if (untimed > 0 && faults.length > 1) {
    warnings.push(
      `${untimed} indicator or sag reports are left out, as there are ${faults.length} faults; give each report a "time"`,
    );
  }
  const stray = unmatched + (faults.length === 0 ? untimed : 0);
  if (stray > 0) warnings.push(`${stray} indicator or sag reports are left out, as no fault is near their time`);
  return groups;
}
