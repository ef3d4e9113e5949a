import { deriveId } from '#domain';
import {
  type Bus,
  type BusObserver,
  type Consumer,
  type DeadLetter,
  type Subscription,
  type Topic,
  type Topics,
} from '../bus.js';
import { ConsumerQueue } from './consumer-queue.js';

/** The bus of an embedded service. */
export class MemoryBus implements Bus {
  private queues: ConsumerQueue<Topic>[] = [];

  constructor(private readonly observer: BusObserver) {}

  async publish<T extends Topic>(topic: T, messages: readonly Topics[T][]): Promise<void> {
    await Promise.all(
      this.queues.filter(({ consumer }) => consumer.topic === topic).map((queue) => queue.push(messages)),
    );
  }

  async subscribe<T extends Topic>(consumer: Consumer<T>): Promise<Subscription> {
    const queue: ConsumerQueue<Topic> = new ConsumerQueue<Topic>(consumer, this.observer, ({ reason }) =>
      this.deadLetter({ topic: consumer.topic, key: '', reason, payload: new Uint8Array() }),
    );
    this.queues.push(queue);
    return {
      close: () => {
        this.queues = this.queues.filter((other) => other !== queue);
        return queue.close();
      },
    };
  }

  async deadLetter(letter: Pick<DeadLetter, 'topic' | 'key' | 'reason' | 'payload'>): Promise<void> {
    this.observer.deadLetter({ ...letter, id: deriveId(letter.reason), timeMs: Date.now() });
  }

  async close(): Promise<void> {
    for (const queue of this.queues) await queue.close();
  }
}
