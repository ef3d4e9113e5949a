import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, backoffMs, messageOf } from '#domain';
import type { BusObserver, Consumer, Topic, Topics } from './bus.js';
import { type Rejection, isCausedByContents } from './set-aside.js';

const BACKOFF = { firstMs: 50, longestMs: 5000 };
/** An error that only looks like the message's doing, such as a failed allocation, gets this many more tries. */
const RETRIES_BEFORE_REJECTING = 2;

export interface Batch<T extends Topic> {
  messages: Topics[T][];
  publishedMs: number[];
  replayed: boolean;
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
      if (error instanceof InputError || (retries >= RETRIES_BEFORE_REJECTING && isCausedByContents(error))) {
        return messages.length === 1
          ? [{ message: messages[0], reason: messageOf(error) }]
          : halve(consumer, batch, observer, stop);
      }
      // The bus is not in trouble for a message that will be rejected.
      if (!isCausedByContents(error))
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
