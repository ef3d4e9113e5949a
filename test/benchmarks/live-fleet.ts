import { setTimeout as sleep } from 'node:timers/promises';
import { NS_PER_MS } from '#domain';
import type { Bus } from '#messaging';
import { BACK_TO_REST, BLOCK_S, faultScenes, streamOf } from './feeder.js';

const SCENES = 10;
/** The detectors learn what is normal before the first fault, and finish with the last before the streams end. */
const QUIET_S = 3;

const scenes = faultScenes(SCENES);

export interface Weather {
  firstFeeder?: number;
  feeders: number;
  faults: number;
  faultEveryS: number;
}

/** Streams in real time, stamped with the wall clock, and faults the feeders in turn. */
export async function streamLive(bus: Bus, { firstFeeder = 0, feeders, faults, faultEveryS }: Weather): Promise<void> {
  const startMs = Date.now() + 1000;
  const streams = Array.from({ length: feeders }, (_, index) =>
    streamOf(firstFeeder + index, BigInt(startMs) * NS_PER_MS),
  );
  let played = 0;
  for (let block = 1; block * BLOCK_S < faults * faultEveryS + 2 * QUIET_S; block++) {
    const dueMs = startMs + block * (1000 * BLOCK_S);
    // A sender that has fallen behind catches up, and its delay counts against the service.
    if (dueMs > Date.now()) await sleep(dueMs - Date.now());
    while (played < faults && block * BLOCK_S >= QUIET_S + played * faultEveryS)
      streams[played % feeders].play(scenes[played++ % SCENES], BACK_TO_REST);
    await bus.publish(
      'samples',
      streams.flatMap((stream) => stream.until(BigInt(dueMs) * NS_PER_MS) ?? []),
    );
  }
}
