import { createHash } from 'node:crypto';
import { type SampleBlock, checkTimeNs, deriveId, messageOf } from '#domain';
import { type Recording, waveformForMonitor, datedAt, isUndated } from '#formats';
import type { Route, StationRouter } from '../inputs/station-router.js';

export type RecordBlock = SampleBlock & Required<Pick<SampleBlock, 'part'>>;

/** A record as one block for each monitor that it feeds. A monitor that cannot use it does not cost the others. */
export function recordBlocks(
  recording: Recording,
  router: StationRouter,
  writtenMs: number,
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
    for (const route of routesOf(recording, router)) {
      attempt('', () => result.blocks.push(blockOf(recording, route, writtenMs, result.warnings)));
    }
  });
  return result;
}

/** An SEL report names its relay and its terminal, and either may be the monitor's. */
function routesOf({ station, otherStations = [] }: Recording, router: StationRouter): Route[] {
  let failure: unknown;
  for (const name of [station, ...otherStations]) {
    try {
      return router.routes(name, true);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

function blockOf(recording: Recording, route: Route, writtenMs: number, warnings: string[]): RecordBlock {
  const { feederId, monitorId, network, channels } = route;
  const found = waveformForMonitor(recording, network, { monitor: monitorId, channelsOf: () => channels });
  if (!isUndated(recording)) checkTimeNs(found.waveform.startNs, recording.name);
  warnings.push(...found.warnings);
  const samples = createHash('sha256');
  for (const values of Object.values(found.waveform.channels)) samples.update(values);
  const hash = samples.digest('hex');
  const part = { recordId: deriveId(feederId, monitorId, found.waveform.startNs, hash), index: 0, count: 1 };
  const block = { feederId, monitorId, ...found.waveform, part };
  if (!isUndated(recording)) return block;
  warnings.push(`${recording.name}: has no date, so it is given the time of its file`);
  return datedAt(block, writtenMs);
}
