import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { DetectorModule } from '#apps/detector';
import { type Config, type KafkaSettings, parseConfig } from '#config';
import { topicName } from '#messaging';
import { median } from '#numerics';
import { Metrics, startService } from '#runtime';
import { createClient } from '../../../libs/messaging/src/kafka/client.js';
import { Connection } from '../../../libs/messaging/src/kafka/connection.js';
import { PATIENCE_MS, processFolder, until } from '../../support/processes.js';
import type { Backlog } from '../bare-consumer.js';
import { type Rates, ratesOf } from '../consumer-rates.js';
import { BLOCK_S, feederIdOf, fleetOf } from '../feeder.js';
import { FleetProducer } from '../fleet-producer.js';
import { type Figures, type PartOptions, ensure } from '../part.js';
import { MESSAGE_BYTES, stampHealthy } from '../wire-fleet.js';

const FEEDERS = 100;
const BLOCKS = 750;
const MESSAGES = FEEDERS * BLOCKS;
const ROUNDS = 5;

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

async function discard(bare: ChildProcess, kafka: KafkaSettings): Promise<Rates> {
  bare.send({ brokers: kafka.brokers, topic: topicName(kafka, 'samples'), messages: MESSAGES } satisfies Backlog);
  const [rates] = await once(bare, 'message', { signal: AbortSignal.timeout(PATIENCE_MS) });
  return rates;
}

async function detect(config: Config): Promise<Rates> {
  const service = await startService(config, [DetectorModule]);
  const total = async (name: string) => {
    const { values } = await service.app.get(Metrics).registry.getSingleMetric(`faultline_${name}_total`)!.get();
    return values[0]?.value ?? 0;
  };
  const rates = await ratesOf(() => total('messages_handled'), MESSAGES);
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
  const child = fork(new URL('../bare-consumer.ts', import.meta.url));
  try {
    while (rounds.length < ROUNDS)
      rounds.push({ bare: await discard(child, config.kafka!), detector: await detect(config) });
  } finally {
    child.kill();
  }
  return {
    kafkaRatio: median(rounds.map(({ bare, detector }) => detector.perS / bare.perS)),
    kafkaBareFeeders: median(rounds.map(({ bare }) => bare.perS * BLOCK_S)),
    kafkaFeeders: median(rounds.map(({ detector }) => detector.perS * BLOCK_S)),
    kafkaBareFeedersPerCore: median(rounds.map(({ bare }) => bare.perCpuS * BLOCK_S)),
    kafkaFeedersPerCore: median(rounds.map(({ detector }) => detector.perCpuS * BLOCK_S)),
  };
}
