// Kafka's messages: each topic's name, and every kind of message with its key, alone and in a batch.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { moduleOf, plain } from '../checkout.js';

type Encoded = Record<string, { messages: string[]; batch: string }>;

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');

export async function makeMessages(checkout: string): Promise<Encoded> {
  const { EXAMPLES } = await import(pathToFileURL(join(checkout, 'test/support/messages.ts')).href);
  const { encodeMessage, encodeBatch } = await moduleOf(checkout, 'libs/messaging/src/index');
  const entries = Object.entries<object[]>(EXAMPLES).map(([topic, examples]) => [
    topic,
    {
      messages: examples.map((example) => base64(encodeMessage(topic, example))),
      batch: base64(encodeBatch(topic, examples)),
    },
  ]);
  return Object.fromEntries(entries);
}

export async function readMessages(checkout: string, encoded: Encoded): Promise<object> {
  const { decodeMessage, decodeBatch, keyOf, topicName } = await moduleOf(checkout, 'libs/messaging/src/index');
  const entries = Object.entries(encoded).map(([topic, { messages, batch }]) => {
    const decoded = messages.map((text) => decodeMessage(topic, Buffer.from(text, 'base64')));
    const keys = decoded.map((message) => keyOf(topic, message));
    return [
      topicName({ prefix: 'faultline' }, topic),
      { keys, decoded, batch: decodeBatch(topic, Buffer.from(batch, 'base64')) },
    ];
  });
  return plain(Object.fromEntries(entries));
}
