import { setTimeout as sleep } from 'node:timers/promises';
import type { KafkaSettings } from '#config';
import { NS_PER_MS } from '#domain';
import { BLOCK_S, faultScenes, feederIdOf } from './feeder.js';
import { FleetProducer } from './fleet-producer.js';
import { ensure } from './part.js';
import { HEALTHY, LOOP_BLOCKS, MESSAGE_BYTES, loopOf, stamp } from './wire-fleet.js';

const FAULTED = faultScenes(10).map(loopOf);
const BLOCK_MS = 1000 * BLOCK_S;
/** The detector learns what is normal before the first fault, and finishes with the last before the streams end. */
const QUIET_BLOCKS = 100;
const MOST_LATE_MS = 30_000;

export interface Weather {
  firstFeeder?: number;
  feeders: number;
  faults: number;
  faultEveryS: number;
}

/** Streams in real time, stamped with the wall clock, and faults the feeders in turn. */
export async function streamLive(kafka: KafkaSettings, weather: Weather): Promise<void> {
  const { firstFeeder = 0, feeders, faults, faultEveryS } = weather;
  const dueBlock = (fault: number) => QUIET_BLOCKS + Math.floor((fault * faultEveryS) / BLOCK_S);
  const streams = Array.from({ length: feeders }, (_, index) => ({ loop: HEALTHY, nextFault: index }));
  const ids = streams.map((_, index) => feederIdOf(firstFeeder + index));
  const producer = new FleetProducer(kafka, ids, MESSAGE_BYTES);
  const startMs = Date.now();
  try {
    for (let block = 0; block < dueBlock(faults) + LOOP_BLOCKS + QUIET_BLOCKS; block++) {
      const blockStartMs = startMs + block * BLOCK_MS;
      streams.forEach((stream, index) => {
        // A feeder's loop begins just when its first fault is due. Later ones wait for it to come round.
        const at = (((block - dueBlock(index)) % LOOP_BLOCKS) + LOOP_BLOCKS) % LOOP_BLOCKS;
        if (at === 0) {
          const strikes = stream.nextFault < faults && block >= dueBlock(stream.nextFault);
          stream.loop = strikes ? FAULTED[index % FAULTED.length] : HEALTHY;
          if (strikes) stream.nextFault += feeders;
        }
        stamp(stream.loop[at], firstFeeder + index, BigInt(blockStartMs) * NS_PER_MS, producer.slots[index]);
      });
      // A sender that has fallen behind catches up, and its delay counts against the service.
      const lateMs = Date.now() - (blockStartMs + BLOCK_MS);
      ensure(lateMs < MOST_LATE_MS, `this machine is too busy to stream ${feeders} feeders`);
      if (lateMs < 0) await sleep(-lateMs);
      await producer.send();
    }
  } finally {
    producer.close();
  }
}
