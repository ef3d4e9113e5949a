import { createHash } from 'node:crypto';
import { type SampleBlock, deriveId, messageOf } from '#domain';
import { type Recording, waveformForMonitor } from '#formats';
import type { Route, StationRouter } from '../inputs/station-router.js';

export type RecordBlock = SampleBlock & Required<Pick<SampleBlock, 'part'>>;

/** A record as one block for each monitor that it feeds. A monitor that cannot use it does not cost the others. */
export function recordBlocks(
  recording: Recording,
  router: StationRouter,
): { blocks: RecordBlock[]; warnings: string[]; failures: string[] } {
  const result = { blocks: [] as RecordBlock[], warnings: [] as string[], failures: [] as string[] };
  const attempt = (prefix: string, work: () => void): void => {
    try {
      work();
    } catch (error) {
      result.failures.push(prefix + messageOf(error));
    }
  };
  attempt(`${recording.name}: `, () => {
    for (const route of router.routes(recording.station, true)) {
      attempt('', () => result.blocks.push(blockOf(recording, route, result.warnings)));
    }
  });
  return result;
}

function blockOf(recording: Recording, route: Route, warnings: string[]): RecordBlock {
  const { feederId, monitorId, network, channels } = route;
  const found = waveformForMonitor(recording, network, { monitor: monitorId, channelsOf: () => channels });
  warnings.push(...found.warnings);
  const samples = createHash('sha256');
  for (const values of Object.values(found.waveform.channels)) samples.update(values);
  const recordId = deriveId(feederId, monitorId, found.waveform.startNs, samples.digest('hex'));
  return { feederId, monitorId, ...found.waveform, part: { recordId, index: 0, count: 1 } };
}
