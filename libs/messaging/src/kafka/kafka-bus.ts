import type { KafkaSettings } from '#config';
import type { Bus, BusObserver, Consumer, GroupProgress, NewDeadLetter, Subscription, Topic, Topics } from '../bus.js';
import { keyOf, stampLetter } from '../bus.js';
import { encodeMessage } from '../wire/codec.js';
import { compileCodecs } from '../wire/schemas.js';
import { splitIntoChunks } from './chunks.js';
import { isLasting } from './client.js';
import { Connection } from './connection.js';
import { KafkaDeadLetters } from './kafka-dead-letters.js';
import { KafkaSubscription } from './kafka-subscription.js';
import { groupIdOf } from './topics.js';

/** The bus of a distributed service. While Kafka is away, `publish` fails and consumers wait for it. */
export class KafkaBus implements Bus {
  readonly deadLetters: KafkaDeadLetters;
  private readonly connection: Connection;
  private readonly subscriptions = new Set<Pick<KafkaSubscription<Topic>, 'problem' | 'close'>>();

  constructor(
    settings: KafkaSettings,
    private readonly observer: BusObserver,
  ) {
    this.connection = new Connection(settings);
    this.deadLetters = new KafkaDeadLetters(this.connection);
  }

  /** Connects early, so that a wrong password or certificate stops the start. An absent broker does not. */
  async open(): Promise<this> {
    compileCodecs();
    try {
      await this.connection.open();
    } catch (error) {
      if (isLasting(error)) {
        await this.close();
        throw error;
      }
      this.observer.trouble('Kafka cannot be reached', error);
    }
    return this;
  }

  async publish<T extends Topic>(topic: T, messages: readonly Topics[T][]): Promise<void> {
    if (messages.length === 0) return;
    const records = messages.flatMap((message) =>
      splitIntoChunks(keyOf(topic, message), encodeMessage(topic, message)),
    );
    await this.connection.send(topic, records);
  }

  async subscribe<T extends Topic>(consumer: Consumer<T>): Promise<Subscription> {
    const subscription = new KafkaSubscription(this.connection, consumer, this.observer, (letters) =>
      this.keep(letters),
    );
    this.subscriptions.add(subscription);
    await subscription.start();
    return {
      close: () => {
        this.subscriptions.delete(subscription);
        return subscription.close();
      },
    };
  }

  deadLetter(letter: NewDeadLetter): Promise<void> {
    return this.keep([letter]);
  }

  problem(): string | undefined {
    return [...this.subscriptions].map((subscription) => subscription.problem()).find(Boolean);
  }

  progress(topic: Topic, group: string): Promise<GroupProgress> {
    return this.connection.progress(groupIdOf(this.connection.settings, group, topic), topic);
  }

  async close(): Promise<void> {
    await Promise.all([...this.subscriptions].map((subscription) => subscription.close()));
    this.subscriptions.clear();
    await this.connection.close();
  }

  private async keep(letters: readonly NewDeadLetter[]): Promise<void> {
    if (letters.length === 0) return;
    const stamped = letters.map(stampLetter);
    await this.deadLetters.add(stamped);
    for (const letter of stamped) this.observer.deadLetter(letter);
  }
}
