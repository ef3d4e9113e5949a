import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, backoffMs } from '#domain';
import { type BusObserver, type Consumer, type NewDeadLetter, type Topic, type Topics, keyOf } from './bus.js';
import { encodeMessage } from './wire/codec.js';

const BACKOFF = { firstMs: 50, longestMs: 5000 };

export interface Batch<T extends Topic> {
  messages: Topics[T][];
  publishedMs: number[];
  replayed: boolean;
}

export interface Rejection<T extends Topic> {
  message: Topics[T];
  reason: string;
}

export function letterOf<T extends Topic>(topic: T, { message, reason }: Rejection<T>): NewDeadLetter {
  return { topic, key: keyOf(topic, message), reason, payload: encodeMessage(topic, message) };
}

/** Hands a batch to a consumer until it has taken or rejected each message. It throws only once `stop` is aborted. */
export async function deliver<T extends Topic>(
  consumer: Consumer<T>,
  batch: Batch<T>,
  observer: BusObserver,
  stop: AbortSignal,
): Promise<Rejection<T>[]> {
  const { messages, publishedMs, replayed } = batch;
  for (let retries = 0; ; retries++) {
    const rejections: Rejection<T>[] = [];
    try {
      await consumer.handle(messages, {
        replayed,
        publishedMs: (index) => publishedMs[index],
        reject: (message, reason) => rejections.push({ message, reason }),
      });
      const delayS = (Date.now() - publishedMs[0]) / 1000;
      if (!replayed) observer.handled(consumer.topic, consumer.group ?? '', messages.length, delayS);
      return rejections;
    } catch (error) {
      if (error instanceof InputError) {
        return messages.length === 1
          ? [{ message: messages[0], reason: error.message }]
          : halve(consumer, batch, observer, stop);
      }
      observer.trouble(`${consumer.group ?? 'a consumer'} could not handle ${consumer.topic}`, error);
      await sleep(backoffMs(BACKOFF, retries), undefined, { signal: stop });
    }
  }
}

/** Finds the bad messages of a batch, in order. */
async function halve<T extends Topic>(
  consumer: Consumer<T>,
  { messages, publishedMs, replayed }: Batch<T>,
  observer: BusObserver,
  stop: AbortSignal,
): Promise<Rejection<T>[]> {
  const part = (from: number, to?: number): Promise<Rejection<T>[]> =>
    deliver(
      consumer,
      { messages: messages.slice(from, to), publishedMs: publishedMs.slice(from, to), replayed },
      observer,
      stop,
    );
  const middle = messages.length >> 1;
  return [...(await part(0, middle)), ...(await part(middle))];
}
