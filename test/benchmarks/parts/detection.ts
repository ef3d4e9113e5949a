import { FleetDetector, findingsIn } from '#apps/detector';
import { parseConfig } from '#config';
import type { SampleBlock } from '#domain';
import { SLAB_BYTES, SampleArena, decodeMessage, encodeMessage } from '#messaging';
import { Fleet, createLogger } from '#runtime';
import { BLOCK_S, RATE_HZ, feederIdOf, fleetOf } from '../feeder.js';
import { type Figures, cpuS, ensure, liveMb } from '../part.js';
import { MESSAGE_BYTES, stampHealthy } from '../wire-fleet.js';

const FEEDERS = 1000;
/** A megabyte, which is what a fetch brings from one partition. */
const FETCHED = 100;
const BATCH = Math.floor(SLAB_BYTES / MESSAGE_BYTES);
const WARM_UP_S = 2;
/** One trend interval. */
const TIMED_S = 10;
const RING_BLOCKS = 10;

const fetched = Buffer.alloc(FETCHED * MESSAGE_BYTES);
const slots = Array.from({ length: FETCHED }, (_, at) =>
  fetched.subarray(at * MESSAGE_BYTES, (at + 1) * MESSAGE_BYTES),
);

/** @returns The seconds of stream that were decoded and taken in one second of CPU. */
function feedersPerCore(feeders: number, take: (blocks: SampleBlock[], publishedMs: number) => void): number {
  let spentS = 0;
  for (let block = 0; block * BLOCK_S < WARM_UP_S + TIMED_S; block++) {
    for (let first = 0; first < feeders; first += FETCHED) {
      const messages = slots.map((slot, at) => stampHealthy(first + at, block, slot));
      const startS = cpuS();
      for (let at = 0; at < FETCHED; at += BATCH) {
        const arena = new SampleArena();
        const blocks = messages.slice(at, at + BATCH).map((message) => decodeMessage('samples', message, arena));
        take(blocks as SampleBlock[], 1000 * block * BLOCK_S);
        arena.release();
      }
      if (block * BLOCK_S >= WARM_UP_S) spentS += cpuS() - startS;
    }
  }
  return (feeders * TIMED_S) / spentS;
}

async function detect(feeders: number): Promise<{ rate: number; heldMb: number }> {
  const config = parseConfig({ log: { level: 'silent' }, feeders: fleetOf(feeders) }, { environment: {} });
  const logger = createLogger(config.log);
  const fleet = await Fleet.load(config, logger);
  const beforeMb = liveMb();
  const detector = new FleetDetector(fleet, config.detector);
  const trended = new Set<string>();
  const rate = feedersPerCore(feeders, (blocks, publishedMs) => {
    const { outputs, refusals } = findingsIn(blocks, detector, () => publishedMs, publishedMs, logger);
    ensure(refusals.length === 0, 'a healthy block was refused');
    for (const output of outputs) {
      ensure(output.kind !== 'capture', 'a healthy stream caused a capture');
      if (output.kind === 'trend') trended.add(output.trend.feederId);
      if (output.kind === 'trend') encodeMessage('trends', output.trend);
      else encodeMessage('health', output.health);
    }
  });
  const heldMb = liveMb() - beforeMb;
  ensure(detector.monitorCount === feeders && trended.size === feeders, 'some feeders gave no trend');
  return { rate, heldMb };
}

/** The least that any detector must do: decode each block, and copy it into its feeder's history. */
function ceiling(): number {
  const size = 6 * RATE_HZ * BLOCK_S * RING_BLOCKS;
  const rings = new Map(
    Array.from({ length: FEEDERS }, (_, index) => [feederIdOf(index), { samples: new Float32Array(size), at: 0 }]),
  );
  return feedersPerCore(FEEDERS, (blocks) => {
    for (const { feederId, channels } of blocks) {
      const ring = rings.get(feederId)!;
      for (const samples of Object.values(channels)) {
        ring.samples.set(samples, ring.at);
        ring.at = (ring.at + samples.length) % size;
      }
    }
  });
}

export default async function measure(): Promise<Figures> {
  const large = await detect(FEEDERS);
  const small = await detect(FEEDERS / 10);
  return {
    feedersPerCore: large.rate,
    decodeCopyFeedersPerCore: ceiling(),
    memoryPerFeederMb: large.heldMb / FEEDERS,
    tenfoldFeedersTime: (10 * small.rate) / large.rate,
    tenfoldFeedersMemory: large.heldMb / small.heldMb,
  };
}
