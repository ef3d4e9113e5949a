import { setTimeout as sleep } from 'node:timers/promises';
import { DetectorModule } from '#apps/detector';
import { type Config, type KafkaSettings, parseConfig } from '#config';
import { topicName } from '#messaging';
import { median } from '#numerics';
import { Metrics, startService } from '#runtime';
import { createClient } from '../../../libs/messaging/src/kafka/client.js';
import { Connection } from '../../../libs/messaging/src/kafka/connection.js';
import { PATIENCE_MS, processFolder, until } from '../../support/processes.js';
import { BLOCK_S, feederIdOf, fleetOf } from '../feeder.js';
import { FleetProducer } from '../fleet-producer.js';
import { type Figures, type PartOptions, cpuS, ensure } from '../part.js';
import { MESSAGE_BYTES, stampHealthy } from '../wire-fleet.js';

const FEEDERS = 100;
const BLOCKS = 750;
const MESSAGES = FEEDERS * BLOCKS;
/** Joining the group and the streams' first cycles are left out. */
const UNTIMED = MESSAGES / 5;
const ROUNDS = 3;
const POLL_MS = 10;

interface Rates {
  feeders: number;
  feedersPerCore: number;
}

async function fill(kafka: KafkaSettings): Promise<void> {
  const connection = new Connection(kafka);
  // Asking for the offsets makes the topics, and waits until their partitions are served.
  await until('the topics', () => connection.extents('samples').catch(() => {}));
  await connection.close();
  const ids = Array.from({ length: FEEDERS }, (_, index) => feederIdOf(index));
  const producer = new FleetProducer(kafka, ids, MESSAGE_BYTES);
  for (let block = 0; block < BLOCKS; block++) {
    producer.slots.forEach((slot, feeder) => stampHealthy(feeder, block, slot));
    await producer.send();
  }
  producer.close();
}

/** Watches a consumer's count of messages until it has had them all. */
async function ratesOf(count: () => number | Promise<number>): Promise<Rates> {
  const endMs = performance.now() + PATIENCE_MS;
  const reach = async (wanted: number) => {
    while ((await count()) < wanted) {
      ensure(performance.now() < endMs, 'the consumer did not finish');
      await sleep(POLL_MS);
    }
    return { messages: await count(), wallS: performance.now() / 1000, cpuS: cpuS() };
  };
  const [from, to] = [await reach(UNTIMED), await reach(MESSAGES)];
  const streamS = (to.messages - from.messages) * BLOCK_S;
  return { feeders: streamS / (to.wallS - from.wallS), feedersPerCore: streamS / (to.cpuS - from.cpuS) };
}

async function discard(kafka: KafkaSettings, round: number): Promise<Rates> {
  const consumer = createClient(kafka).consumer({
    groupId: `bare-${round}`,
    // The broker may still be making its topic of offsets, and leaving waits for the last fetch.
    retry: { retries: 10 },
    maxWaitTimeInMs: 500,
  });
  let count = 0;
  await consumer.connect();
  await consumer.subscribe({ topic: topicName(kafka, 'samples'), fromBeginning: true });
  await consumer.run({ autoCommit: false, eachBatch: async ({ batch }) => void (count += batch.messages.length) });
  return ratesOf(() => count).finally(() => consumer.disconnect());
}

async function detect(config: Config): Promise<Rates> {
  const service = await startService(config, [DetectorModule]);
  const total = async (name: string) => {
    const { values } = await service.app.get(Metrics).registry.getSingleMetric(`faultline_${name}_total`)!.get();
    return values[0]?.value ?? 0;
  };
  const rates = await ratesOf(() => total('messages_handled'));
  ensure((await total('dead_letters')) + (await total('captures')) === 0, 'the streams were not taken for healthy');
  await service.close();
  // So that the next round starts from the beginning again.
  const admin = createClient(config.kafka!).admin();
  await admin.deleteGroups([`${config.kafka!.prefix}.detector.samples`]);
  await admin.disconnect();
  return rates;
}

/** A bare consumer and the whole detector app read one backlog in turns. */
export default async function measure({ brokers }: PartOptions): Promise<Figures> {
  const config = parseConfig(
    {
      data: processFolder(),
      http: { port: 0 },
      log: { level: 'error' },
      kafka: { brokers, prefix: 'rate' },
      feeders: fleetOf(FEEDERS),
    },
    { environment: {} },
  );
  await fill(config.kafka!);
  const rounds: { bare: Rates; detector: Rates }[] = [];
  while (rounds.length < ROUNDS)
    rounds.push({ bare: await discard(config.kafka!, rounds.length), detector: await detect(config) });
  return {
    kafkaRatio: median(rounds.map(({ bare, detector }) => detector.feeders / bare.feeders)),
    kafkaBareFeeders: median(rounds.map(({ bare }) => bare.feeders)),
    kafkaFeeders: median(rounds.map(({ detector }) => detector.feeders)),
    kafkaBareFeedersPerCore: median(rounds.map(({ bare }) => bare.feedersPerCore)),
    kafkaFeedersPerCore: median(rounds.map(({ detector }) => detector.feedersPerCore)),
  };
}
