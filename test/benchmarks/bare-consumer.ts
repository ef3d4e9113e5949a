// A process with kafkajs as published, and nothing of the product. For each request it reads a topic and discards it.
import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import { ratesOf } from './consumer-rates.js';

export interface Backlog {
  brokers: string[];
  topic: string;
  messages: number;
}

async function discard({ brokers, topic, messages }: Backlog): Promise<void> {
  const consumer = new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.NOTHING }).consumer({
    groupId: `bare-${randomUUID()}`,
    // The broker may still be making its topic of offsets, and leaving waits for the last fetch.
    retry: { retries: 10 },
    maxWaitTimeInMs: 500,
  });
  let count = 0;
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ autoCommit: false, eachBatch: async ({ batch }) => void (count += batch.messages.length) });
  process.send!(await ratesOf(() => count, messages).finally(() => consumer.disconnect()));
}

process.on('message', (backlog: Backlog) => void discard(backlog));
process.on('disconnect', () => process.exit());
