import { resolve } from 'node:path';
import { type Config, loadConfig, parseConfig } from '#config';
import { secondsBetween } from '#domain';
import type { Network } from '#network';
import type { SimulatedRecord, Simulation } from '#simulation';
import { blocksOf, type TimedBlock } from '../service/record-blocks.js';
import { send } from '../service/replay.js';
import { sinkFor } from '../service/sample-sink.js';
import type { SimulateOptions } from './simulate-options.js';
import { framesOf } from './write-simulation.js';

function feederIdOf({ feeders }: Config, network: Network, { feeder, feederId }: SimulateOptions): string {
  return feederId ?? feeders.find(({ model }) => model === resolve(feeder))?.id ?? network.name;
}

function timedFrames(records: readonly SimulatedRecord[], network: Network, options: SimulateOptions): TimedBlock[] {
  const frames = records.flatMap((record) =>
    framesOf(record, network, options).map((block) => ({ block, dueS: secondsBetween(record.startNs, block.timeNs) })),
  );
  return frames.sort((a, b) => a.dueS - b.dueS);
}

/** Sends samples or PMU frames at the pace at which they would be measured. Returns where they went. */
export async function streamLive(simulation: Simulation, network: Network, options: SimulateOptions): Promise<string> {
  const config = options.config === undefined ? parseConfig({}) : await loadConfig(options.config);
  const feederId = feederIdOf(config, network, options);
  const records = simulation.records.map((record) => ({ ...record, feederId }));
  const sink = sinkFor(config, options.url);
  try {
    await send(
      options.format === 'c37118' ? timedFrames(records, network, options) : blocksOf(records, true),
      sink,
      true,
    );
  } finally {
    await sink.close();
  }
  return `${sink.name} as feeder ${feederId}`;
}
