// The feeder that the benchmarks stream: IEEE 34, seen from its head by six channels at 20 kHz in 20 ms blocks.
import { join } from 'node:path';
import type { ConfigInput } from '#config';
import { type ChannelName, type SampleBlock, addSeconds } from '#domain';
import { loadFeederModel } from '#files';
import type { Network } from '#network';
import { type Random, seededRandom } from '#numerics';
import {
  type Fault,
  MonitorStream,
  type SimulatedRecord,
  faultableLines,
  placeAlong,
  randomType,
  simulate,
} from '#simulation';
import { ROOT } from '../support/cache.js';

export const IEEE_34 = join(ROOT, 'deploy/demo/rural.dss');
export const RATE_HZ = 20_000;
export const BLOCK_S = 0.02;
export const NOISE = 3e-4;
/** A whole number, so that one cycle can be repeated. It puts the supply at 59.88 Hz, off nominal like a real one. */
export const SAMPLES_PER_CYCLE = 334;
export const START_NS = 1_767_225_600_000_000_000n;

const CYCLE_S = SAMPLES_PER_CYCLE / RATE_HZ;
const SUPPLY = {
  frequencyHz: 1 / CYCLE_S,
  harmonics: [
    { order: 5, share: 0.015 },
    { order: 7, share: 0.01 },
  ],
  recorder: { rateHz: RATE_HZ, noise: 0 },
  stepS: 0.5 / RATE_HZ,
};

const { network } = await loadFeederModel(IEEE_34);
const [rest] = simulate(network, { ...SUPPLY, durationS: CYCLE_S, events: [] }).records;

export const feederIdOf = (index: number): string => `feeder-${String(index).padStart(5, '0')}`;

export function fleetOf(count: number): NonNullable<ConfigInput['feeders']> {
  return Array.from({ length: count }, (_, index) => ({ id: feederIdOf(index), model: IEEE_34 }));
}

export function streamOf(): MonitorStream {
  return new MonitorStream({ ...rest, feederId: feederIdOf(0), startNs: START_NS }, NOISE, seededRandom(1));
}

/** The blocks of a stream that began at START_NS, from one up to but excluding another. */
export function* blocksOf(stream: MonitorStream, from: number, to: number): Generator<SampleBlock> {
  // Half a sample more, so that rounding never leaves a block one short.
  for (let block = from; block < to; block++)
    yield stream.until(addSeconds(START_NS, (block + 1) * BLOCK_S + 0.5 / RATE_HZ))!;
}

/** One fault in each equal share of a network's length, of 1 to 20 ohm. */
export function faultsAlong(model: Network, count: number, random: Random): Omit<Fault, 'atS'>[] {
  const lines = faultableLines(model);
  return Array.from({ length: count }, (_, index) => {
    const { on, ...site } = placeAlong(lines, (index + random.uniform()) / count);
    const [resistanceOhm, onWaveDeg] = [random.uniform(1, 20), random.uniform(30, 150)];
    return { kind: 'fault', site, type: randomType(on, random), resistanceOhm, onWaveDeg };
  });
}

/** Faults to play over a stream. Each clears after five cycles, as if by a fuse, so a feeder can have many. */
export function faultScenes(count: number): SimulatedRecord[] {
  return faultsAlong(network, count, seededRandom(1)).map((fault) => {
    const events = [{ ...fault, atS: 2 * CYCLE_S, durationS: 5 * CYCLE_S }];
    return simulate(network, { ...SUPPLY, durationS: 12 * CYCLE_S, events }).records[0];
  });
}

export const BACK_TO_REST = { holdS: 0, fadeS: 0.1 };

/** A healthy record, but for a fault in its last second. */
export function recordOf(seconds: number, scene: SimulatedRecord): SampleBlock {
  const stream = streamOf();
  const blocks = [...blocksOf(stream, 0, (seconds - 1) / BLOCK_S)];
  stream.play(scene, BACK_TO_REST);
  blocks.push(...blocksOf(stream, blocks.length, seconds / BLOCK_S));
  const channels = (Object.keys(blocks[0].channels) as ChannelName[]).map((name) => {
    const samples = new Float32Array(seconds * RATE_HZ);
    blocks.forEach((block, index) => samples.set(block.channels[name]!, index * RATE_HZ * BLOCK_S));
    return [name, samples];
  });
  return { ...blocks[0], channels: Object.fromEntries(channels) };
}
