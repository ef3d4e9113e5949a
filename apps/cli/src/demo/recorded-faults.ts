import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Report, sampleCount, sampleTimeNs } from '#domain';
import { loadRecords, readNamedFile } from '#files';
import { identifyReport, readIndicators, waveformForMonitor } from '#formats';
import type { Feeder } from '#runtime';
import type { SimulatedRecord } from '#simulation';
import { DEMO_FOLDER } from './demo-folder.js';

const FOLDER = join(DEMO_FOLDER, 'recorded');

export async function recordedFaultNames(): Promise<string[]> {
  const entries = await readdir(FOLDER, { withFileTypes: true });
  return entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort();
}

/** The COMTRADE files of one fault, moved in time so that they have just ended. */
export async function recordedFault(
  name: string,
  { id: feederId, network }: Feeder,
  nowNs: bigint,
): Promise<{ records: SimulatedRecord[]; indicators: Report[] }> {
  const recordings = await loadRecords(network.monitors.map((monitor) => join(FOLDER, name, `${monitor.name}.cfg`)));
  const taken = recordings.map((recording) => waveformForMonitor(recording, network, {}));
  const shiftNs = nowNs - sampleTimeNs(taken[0].waveform, sampleCount(taken[0].waveform));
  const reports = readIndicators(await readNamedFile(join(FOLDER, name, 'indicators.json')), network);
  return {
    records: taken.map(({ monitor, waveform }) => ({
      ...waveform,
      feederId,
      monitorId: monitor.name,
      startNs: waveform.startNs + shiftNs,
    })),
    indicators: reports.map((report) => identifyReport(report, feederId, nowNs)),
  };
}
