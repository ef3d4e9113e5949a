// A message that can never be encoded or stored must not hold up those behind it. It goes to the dead letters.
import { InputError, messageOf } from '#domain';
import { type Bus, type NewDeadLetter, type Topic, type Topics, keyOf } from './bus.js';
import { encodeMessage } from './wire/codec.js';

export interface Rejection<T extends Topic> {
  message: Topics[T];
  reason: string;
}

/** SQLite's refusals of a row's values, as against failures of its file. */
const BAD_ROW = /^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG)/;

/**
 * Whether a failure comes from a message's contents, so that it will come again. Node reports a failed connection as a
 * TypeError too, but with a cause.
 */
export function isCausedByContents(error: unknown): boolean {
  if (error instanceof InputError) return true;
  if (error instanceof TypeError || error instanceof RangeError) return error.cause === undefined;
  return error instanceof Error && 'code' in error && BAD_ROW.test(String(error.code));
}

/** One that cannot be encoded is kept as JSON without its samples, to be read rather than sent again. */
export function letterOf<T extends Topic>(topic: T, { message, reason }: Rejection<T>): NewDeadLetter {
  const letter = { topic, key: keyOf(topic, message), reason };
  try {
    return { ...letter, payload: encodeMessage(topic, message) };
  } catch {
    const readable = (_: string, value: unknown): unknown =>
      typeof value === 'bigint' ? String(value) : value instanceof Float32Array ? `${value.length} samples` : value;
    return { ...letter, topic: `unencodable ${topic}`, payload: Buffer.from(JSON.stringify(message, readable)) };
  }
}

/** Publishes in order, less the messages that the bus can never take. Any other failure is thrown on. */
export async function publishOrSetAside<T extends Topic>(
  bus: Pick<Bus, 'publish' | 'deadLetter'>,
  topic: T,
  messages: readonly Topics[T][],
): Promise<void> {
  try {
    await bus.publish(topic, messages);
  } catch (error) {
    if (!isCausedByContents(error)) throw error;
    if (messages.length === 1)
      return bus.deadLetter(letterOf(topic, { message: messages[0], reason: messageOf(error) }));
    const middle = messages.length >> 1;
    for (const half of middle > 0 ? [messages.slice(0, middle), messages.slice(middle)] : [])
      await publishOrSetAside(bus, topic, half);
  }
}
