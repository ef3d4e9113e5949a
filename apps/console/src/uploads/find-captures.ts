import { setImmediate as yieldTurn } from 'node:timers/promises';
import { z } from 'zod';
import { type ConfiguredDetection, analyseRecord, monitorSettings } from '#detection';
import { type Capture, InputError, sourceOf } from '#domain';
import {
  type ChannelMap,
  type NamedBytes,
  type Recording,
  readRecords,
  waveformForMonitor,
  datedAt,
  isUndated,
} from '#formats';
import type { Feeder } from '#runtime';
import { type Reading } from '../events/late-records.js';

export const uploadSchema = z.object({
  records: z.array(
    z.object({
      name: z.string(),
      monitorId: z.string().optional(),
      recordId: z.string().optional().describe('By which it can be removed'),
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
): { reading: Reading; monitorId: string; captures: Capture[]; warnings: string[] } {
  const {
    monitor,
    waveform: asRead,
    warnings,
  } = waveformForMonitor(recording, network, {
    monitor: monitorName,
    monitorOfStation: (station) =>
      monitors.find(({ stations }) => stations.some((name) => name.toLowerCase() === station.toLowerCase()))?.id,
    channelsOf: ({ name }) => channels ?? monitors.find(({ id }) => id === name)?.channels,
  });
  const monitorId = monitor.name;
  const waveform = datedAt(asRead, Date.now());
  if (isUndated(recording)) warnings.push(`${recording.name}: has no date, so it is given the time of its upload`);
  const settings = monitorSettings(network, monitor, { detector, monitors });
  const found = analyseRecord({ feederId, monitorId, ...waveform }, settings);
  const captures = found.captures.map((capture) => ({ ...capture, warnings: [...capture.warnings, ...warnings] }));
  // Without its samples, which would keep a whole upload in memory.
  const reading = { feederId, monitorId, waveform: { ...waveform, channels: {} } };
  return { reading, monitorId, captures, warnings: [...warnings, ...found.warnings] };
}

/** The disturbances in some files, and what became of each record. One bad record does not cost the others. */
export async function findCaptures(
  files: readonly NamedBytes[],
  feeder: Feeder,
  detector: ConfiguredDetection['detector'],
  monitorName?: string,
  channels?: ChannelMap,
): Promise<UploadView & { captures: Capture[]; readings: Reading[] }> {
  const { recordings, failures } = readRecords(files);
  const records: UploadView['records'] = [];
  const captures: Capture[] = [];
  const readings: Reading[] = [];
  for (const recording of recordings) {
    await yieldTurn();
    try {
      const { captures: found, reading, ...rest } = analyse(recording, feeder, detector, monitorName, channels);
      captures.push(...found);
      readings.push(reading);
      records.push({
        name: recording.name,
        recordId: sourceOf(reading)?.recordId,
        evidenceIds: found.map(({ id }) => id),
        ...rest,
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failures.push({ name: recording.name, error });
    }
  }
  const refused = failures.map(({ name, error }) => ({ name, evidenceIds: [], warnings: [], error: error.message }));
  if (records.length > 0) return { records: [...records, ...refused], captures, readings };
  throw failures[0]?.error ?? new InputError('there is no record among the files');
}
