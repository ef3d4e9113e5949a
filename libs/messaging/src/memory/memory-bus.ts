import { type Evidence, messageOf } from '#domain';
import type { Bus, BusObserver, Consumer, GroupProgress, NewDeadLetter, Subscription, Topic, Topics } from '../bus.js';
import { feederOf, keyOf, stampLetter } from '../bus.js';
import { letterOf } from '../set-aside.js';
import { decodeMessage, encodeMessage } from '../wire/codec.js';
import type { BusStore } from './bus-store.js';
import { ConsumerQueue } from './consumer-queue.js';
import { EvidenceJournal } from './evidence-journal.js';

const MAINTAIN_EVERY_MS = 1000;

/** The bus of an embedded service. Messages pass by reference, so neither side may change one. */
export class MemoryBus implements Bus {
  private queues: ConsumerQueue<Topic>[] = [];
  private readonly journal: EvidenceJournal;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly store: BusStore,
    private readonly observer: BusObserver,
  ) {
    this.journal = new EvidenceJournal(store);
    const maintain = (): void =>
      void this.maintain().catch((error: unknown) => observer.trouble('the bus could not use its store', error));
    this.timer = setInterval(maintain, MAINTAIN_EVERY_MS).unref();
  }

  async publish<T extends Topic>(topic: T, messages: readonly Topics[T][]): Promise<void> {
    if (messages.length === 0) return;
    if (topic === 'evidence') this.journalEvidence(messages as readonly Evidence[]);
    if (topic === 'state') {
      this.store.saveState(
        messages.map((message) => ({ key: keyOf(topic, message), payload: encodeMessage(topic, message) })),
      );
    }
    const queues = this.queues.filter(({ consumer }) => consumer.topic === topic);
    await Promise.all(queues.map((queue) => queue.push(assignedTo(queue, queues, messages))));
  }

  async subscribe<T extends Topic>(consumer: Consumer<T>): Promise<Subscription> {
    const queue = new ConsumerQueue<Topic>(consumer, this.observer, (rejections) =>
      this.keep(rejections.map((rejection) => letterOf(consumer.topic, rejection))),
    );
    if (consumer.topic === 'evidence' && consumer.history) {
      const [history, unhandled] = this.journal.recall(consumer.history.seconds);
      queue.recall(history, unhandled);
    }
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

  problem(topic?: Topic): string | undefined {
    const queues = this.queues.filter(({ consumer }) => !topic || consumer.topic === topic);
    return queues.map((queue) => queue.problem()).find(Boolean);
  }

  async progress(topic: Topic, group: string): Promise<GroupProgress | undefined> {
    const members = this.queues.filter(({ consumer }) => consumer.topic === topic && consumer.group === group);
    const partitions = members.map(({ progress }, partition) => ({ partition, ...progress }));
    return members.length > 0 ? { members: members.length, partitions } : undefined;
  }

  /** Resolves when every message so far, and all that it caused, has been handled. */
  async settled(): Promise<void> {
    while (this.queues.some(({ working }) => working !== undefined))
      for (const { working } of this.queues) await working;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all(this.queues.map((queue) => queue.drain()));
    await this.settled();
    this.settleJournal();
    this.queues = [];
    this.store.close();
  }

  private keep(letters: readonly NewDeadLetter[]): void {
    const stamped = letters.map(stampLetter);
    for (const letter of stamped) this.observer.deadLetter(letter);
    this.store.saveLetters(stamped);
  }

  /** A full disk must not stop a fault from being located. */
  private journalEvidence(evidence: readonly Evidence[]): void {
    try {
      this.journal.append(evidence);
    } catch (error) {
      this.observer.trouble('evidence would not survive a restart', error);
    }
  }

  private settleJournal(): void {
    const concerned = this.queues.filter(
      ({ consumer }) => consumer.topic === 'evidence' || consumer.topic === 'events',
    );
    if (concerned.length > 0 && concerned.every(({ working, hasLoss }) => !working && !hasLoss)) this.journal.settle();
  }

  private async maintain(): Promise<void> {
    this.settleJournal();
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

function assignedTo<M extends Topics[Topic]>(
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
