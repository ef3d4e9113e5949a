import { setImmediate as yieldTurn } from 'node:timers/promises';
import { z } from 'zod';
import { type ConfiguredDetection, analyseRecord, monitorSettings } from '#detection';
import { type Capture, InputError } from '#domain';
import { type ChannelMap, type NamedBytes, type Recording, readRecords, waveformForMonitor } from '#formats';
import type { Feeder } from '#runtime';

export const uploadSchema = z.object({
  records: z.array(
    z.object({
      name: z.string(),
      monitorId: z.string().optional(),
      evidenceIds: z.array(z.string()).describe('Empty when the record holds no disturbance'),
      warnings: z.array(z.string()),
      error: z.string().optional(),
    }),
  ),
});
export type UploadView = z.output<typeof uploadSchema>;

function analyse(
  recording: Recording,
  { id: feederId, network, monitors }: Feeder,
  detector: ConfiguredDetection['detector'],
  monitorName?: string,
  channels?: ChannelMap,
): { monitorId: string; captures: Capture[]; warnings: string[] } {
  const { monitor, waveform, warnings } = waveformForMonitor(recording, network, {
    monitor: monitorName,
    monitorOfStation: (station) =>
      monitors.find(({ stations }) => stations.some((name) => name.toLowerCase() === station.toLowerCase()))?.id,
    channelsOf: ({ name }) => channels ?? monitors.find(({ id }) => id === name)?.channels,
  });
  const monitorId = monitor.name;
  const settings = monitorSettings(network, monitor, { detector, monitors });
  const found = analyseRecord({ feederId, monitorId, ...waveform }, settings);
  const captures = found.captures.map((capture) => ({ ...capture, warnings: [...capture.warnings, ...warnings] }));
  return { monitorId, captures, warnings: [...warnings, ...found.warnings] };
}

/** The disturbances in some files, and what became of each record. One bad record does not cost the others. */
export async function findCaptures(
  files: readonly NamedBytes[],
  feeder: Feeder,
  detector: ConfiguredDetection['detector'],
  monitorName?: string,
  channels?: ChannelMap,
): Promise<UploadView & { captures: Capture[] }> {
  const { recordings, failures } = readRecords(files);
  const records: UploadView['records'] = [];
  const captures: Capture[] = [];
  for (const recording of recordings) {
    await yieldTurn();
    try {
      const { captures: found, ...rest } = analyse(recording, feeder, detector, monitorName, channels);
      captures.push(...found);
      records.push({ name: recording.name, evidenceIds: found.map(({ id }) => id), ...rest });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failures.push({ name: recording.name, error });
    }
  }
  const refused = failures.map(({ name, error }) => ({ name, evidenceIds: [], warnings: [], error: error.message }));
  if (records.length > 0) return { records: [...records, ...refused], captures };
  throw failures[0]?.error ?? new InputError('there is no record among the files');
}
