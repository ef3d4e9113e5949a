import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type ChannelName, compareNs, InputError, messageOf, type PhasorFrame, toJson } from '#domain';
import {
  describePmu,
  encodePcapHeader,
  encodePcapPackets,
  encodePmuConfiguration,
  encodePmuData,
  encodeSampledValues,
  type Packet,
  udpPacket,
  writeComtrade,
} from '#formats';
import type { Network } from '#network';
import { ZERO } from '#numerics';
import { phasorFrames, type SimulatedRecord, type Simulation } from '#simulation';
import type { SimulateOptions } from './simulate-options.js';

type Files = [name: string, content: Uint8Array | string][];

const TRUTH_VERSION = 1;

export function framesOf(
  record: SimulatedRecord,
  { frequencyHz }: Network,
  { frames }: SimulateOptions,
): PhasorFrame[] {
  const all = phasorFrames(record, frequencyHz, frames ?? frequencyHz);
  if (all.length === 0) throw new InputError('the record is too short for a PMU frame; raise --before or --after');
  return all;
}

/** Each monitor is a PMU of its own, with IDCODEs from 1 in the model's order. */
function pmuPackets(records: readonly SimulatedRecord[], network: Network, options: SimulateOptions): Packet[] {
  const nominalHz = network.frequencyHz;
  return records.flatMap((record, index) => {
    const channels = Object.keys(record.channels) as ChannelName[];
    const pmu = describePmu({
      station: record.monitorId,
      idCode: index + 1,
      nominalHz,
      framesPerS: options.frames ?? nominalHz,
      channels,
    });
    const data = framesOf(record, network, options).map(({ timeNs, phasors, frequencyHz, synchronised }) => {
      const reading = { phasors: channels.map((name) => phasors[name] ?? ZERO), frequencyHz, synchronised };
      return udpPacket(timeNs, encodePmuData(pmu, timeNs, [reading]));
    });
    return [udpPacket(record.startNs, encodePmuConfiguration(pmu, record.startNs)), ...data];
  });
}

function capture(packets: readonly Packet[]): Uint8Array {
  return Buffer.concat([
    encodePcapHeader(),
    encodePcapPackets(packets.toSorted((a, b) => compareNs(a.timeNs, b.timeNs))),
  ]);
}

function recordFiles({ records, faults }: Simulation, network: Network, options: SimulateOptions): Files {
  if (options.format === 'c37118') return [['c37118.pcap', capture(pmuPackets(records, network, options))]];
  if (options.format === 'sampled-values') {
    return [
      ['sampled-values.pcap', capture(records.flatMap((record) => encodeSampledValues(record, record.monitorId)))],
    ];
  }
  const stems = new Set<string>();
  return records.flatMap((record, index): Files => {
    // A monitor's name comes from the user's model, and must not lead out of the folder.
    const safe = record.monitorId.replace(/[^\p{L}\p{N}_-]/gu, '_');
    const stem = stems.has(safe.toLowerCase()) ? `${safe}.${index + 1}` : safe;
    stems.add(safe.toLowerCase());
    const triggerNs = record.synchronised ? faults[0]?.inceptionNs : undefined;
    const { cfg, dat } = writeComtrade(record, {
      station: record.monitorId,
      nominalHz: network.frequencyHz,
      triggerNs,
    });
    return [
      [`${stem}.dat`, dat],
      [`${stem}.cfg`, cfg],
    ];
  });
}

/** Returns the names of the files. */
export async function writeSimulation(
  folder: string,
  simulation: Simulation,
  network: Network,
  options: SimulateOptions,
): Promise<string[]> {
  const json = (value: unknown): string => `${JSON.stringify(toJson(value), null, 2)}\n`;
  const indicators = simulation.indicators.map(({ line, tripped, timeNs }) => ({ line, tripped, timeNs }));
  const sags = simulation.sags.map(({ bus, retainedPu, durationS, timeNs }) => ({
    bus,
    retainedPu,
    durationS,
    timeNs,
  }));
  const files = recordFiles(simulation, network, options);
  if (indicators.length > 0) files.push(['indicators.json', json(indicators)]);
  if (sags.length > 0) files.push(['sags.json', json(sags)]);
  files.push([
    'truth.json',
    json({ version: TRUTH_VERSION, event: options.event, seed: options.seed, faults: simulation.faults }),
  ]);
  try {
    await mkdir(folder, { recursive: true });
    for (const [name, content] of files) await writeFile(join(folder, name), content);
  } catch (error) {
    throw new InputError(`cannot be written (${messageOf(error)})`, folder);
  }
  return files.map(([name]) => name);
}
