import { messageOf } from '#domain';
import type { Bus, BusObserver, Consumer, NewDeadLetter, Subscription, Topic, Topics } from '../bus.js';
import { feederOf, keyOf, stampLetter } from '../bus.js';
import { letterOf } from '../deliver.js';
import { decodeMessage, encodeMessage } from '../wire/codec.js';
import type { BusStore } from './bus-store.js';
import { ConsumerQueue } from './consumer-queue.js';

const RESEND_POLL_MS = 1000;

/** The bus of an embedded service. Messages pass by reference, so neither side may change one. */
export class MemoryBus implements Bus {
  private queues: ConsumerQueue<Topic>[] = [];
  private readonly resendTimer: NodeJS.Timeout;

  constructor(
    private readonly store: BusStore,
    private readonly observer: BusObserver,
  ) {
    const poll = (): void =>
      void this.resend().catch((error: unknown) => observer.trouble('could not resend dead letters', error));
    this.resendTimer = setInterval(poll, RESEND_POLL_MS).unref();
  }

  async publish<T extends Topic>(topic: T, messages: readonly Topics[T][]): Promise<void> {
    if (topic === 'state' && messages.length > 0) {
      this.store.saveState(
        messages.map((message) => ({ key: keyOf(topic, message), payload: encodeMessage(topic, message) })),
      );
    }
    const queues = this.queues.filter(({ consumer }) => consumer.topic === topic);
    await Promise.all(queues.map((queue) => queue.push(shareOf(queue, queues, messages))));
  }

  async subscribe<T extends Topic>(consumer: Consumer<T>): Promise<Subscription> {
    const queue = new ConsumerQueue<Topic>(consumer, this.observer, (rejections) =>
      this.keep(rejections.map((rejection) => letterOf(consumer.topic, rejection))),
    );
    this.queues.push(queue);
    if (consumer.topic === 'state') {
      await queue.push(this.store.loadState().map((payload) => decodeMessage('state', payload)));
      await queue.working;
    }
    return {
      close: () => {
        this.queues = this.queues.filter((other) => other !== queue);
        return queue.drain();
      },
    };
  }

  async deadLetter(letter: NewDeadLetter): Promise<void> {
    this.keep([letter]);
  }

  problem(): undefined {}

  /** Resolves when every message so far, and all that it caused, has been handled. */
  async settled(): Promise<void> {
    while (this.queues.some(({ working }) => working !== undefined))
      for (const { working } of this.queues) await working;
  }

  async close(): Promise<void> {
    clearInterval(this.resendTimer);
    await Promise.all(this.queues.map((queue) => queue.drain()));
    await this.settled();
    this.queues = [];
    this.store.close();
  }

  private keep(letters: readonly NewDeadLetter[]): void {
    const stamped = letters.map(stampLetter);
    for (const letter of stamped) this.observer.deadLetter(letter);
    this.store.saveLetters(stamped);
  }

  private async resend(): Promise<void> {
    for (const letter of this.store.takeResends()) {
      const topic = letter.topic as Topic;
      try {
        await this.publish(topic, [decodeMessage(topic, letter.payload)]);
      } catch (error) {
        this.keep([{ ...letter, reason: messageOf(error) }]);
      }
    }
  }
}

function shareOf<M extends Topics[Topic]>(
  queue: ConsumerQueue<Topic>,
  all: ConsumerQueue<Topic>[],
  messages: readonly M[],
): readonly M[] {
  const { group } = queue.consumer;
  const members = all.filter(({ consumer }) => group !== undefined && consumer.group === group);
  if (members.length <= 1) return messages;
  const hashOf = (message: M): number => Buffer.from(feederOf(message)).reduce((sum, byte) => sum + byte, 0);
  return messages.filter((message) => members[hashOf(message) % members.length] === queue);
}
