import { deriveId, evidenceTimeNs, isCapture, type Evidence, type IndicatorReport, type SagReport } from '#domain';
import { readNamedFile } from '#files';
import { readIndicators, readSags, type FiledReport } from '#formats';
import { groupEvidence, type EvidenceGroup } from '#location';
import type { Network } from '#network';

type Filed = FiledReport<IndicatorReport> | FiledReport<SagReport>;

export async function loadReports(
  files: { indicators?: string[]; sags?: string[] },
  network: Network,
): Promise<Filed[]> {
  const reports: Filed[][] = [];
  for (const path of files.indicators ?? []) reports.push(readIndicators(await readNamedFile(path), network));
  for (const path of files.sags ?? []) reports.push(readSags(await readNamedFile(path), network));
  return reports.flat();
}

function showsFault(evidence: Evidence): boolean {
  return 'disturbance' in evidence ? evidence.disturbance.nature === 'fault' : evidence.medium === 'burst';
}

/** Groups captures and reports into events. A report without a time can only be about a lone fault. */
export function groupWithReports(
  captures: Evidence[],
  reports: Filed[],
  feederId: string,
  warnings: string[],
): EvidenceGroup[] {
  const bare = groupEvidence(captures);
  if (reports.length === 0) return bare;
  const faults = bare.flatMap(({ evidence }) => evidence.find(showsFault) ?? []);
  const loneFaultNs = faults.length === 1 ? evidenceTimeNs(faults[0]) : undefined;
  const timed = reports.flatMap((report) => {
    const timeNs = report.timeNs ?? loneFaultNs;
    if (timeNs === undefined) return [];
    return [
      {
        ...report,
        feederId,
        timeNs,
        id: deriveId(feederId, report.medium, 'line' in report ? report.line : report.bus, timeNs),
      },
    ];
  });
  const groups = groupEvidence([...captures, ...timed]);
  const used = new Set(
    groups.flatMap(({ evidence }) => evidence.filter((item) => !isCapture(item)).map(({ id }) => id)),
  );
  const [untimed, unmatched] = [reports.length - timed.length, timed.filter(({ id }) => !used.has(id)).length];
  if (untimed > 0 && faults.length > 1) {
    warnings.push(
      `${untimed} indicator or sag reports are left out, as there are ${faults.length} faults; give each report a "time"`,
    );
  }
  if (unmatched > 0)
    warnings.push(`${unmatched} indicator or sag reports are left out, as no fault is near their time`);
  return groups;
}
