import { createHash } from 'node:crypto';
import {
  type Calibration,
  type ConsoleChange,
  type ControlMessage,
  type EventRecord,
  type Evidence,
  type PhasorFrame,
  type SampleBlock,
  type StreamHealth,
  type StateReport,
  type TrendPoint,
  isStateReport,
  stateKeyOf,
  type UnusableFile,
} from '#domain';

/** What each topic carries. Messages are keyed by feeder, so one feeder's messages stay in order. */
export interface Topics {
  samples: SampleBlock | PhasorFrame;
  evidence: Evidence;
  events: EventRecord;
  trends: TrendPoint;
  health: StreamHealth;
  control: ControlMessage | ConsoleChange | UnusableFile;
  /** What stays in force until replaced: each switch's position and each feeder's calibration. */
  state: StateReport | Calibration;
}

export type Topic = keyof Topics;

export const TOPICS: readonly Topic[] = ['samples', 'evidence', 'events', 'trends', 'health', 'control', 'state'];

export function feederOf(message: Topics[Topic]): string {
  return 'event' in message ? message.event.feederId : message.feederId;
}

/** On `state`, a message replaces the one before it with the same key. */
export function keyOf(topic: Topic, message: Topics[Topic]): string {
  if (topic !== 'state') return feederOf(message);
  return JSON.stringify([
    feederOf(message),
    ...('medium' in message && isStateReport(message) ? stateKeyOf(message) : []),
  ]);
}

/** What the bus knows of a batch. */
export interface Delivery<Message> {
  /** The batch was handled before a restart, and comes again only because the consumer asked for history. */
  replayed: boolean;
  /** When the message of this index was published, in milliseconds since 1970. The same on every delivery. */
  publishedMs(index: number): number;
  /** Sends one message to the dead letters while the rest of the batch goes on. */
  reject(message: Message, reason: string): void;
}

export interface Consumer<T extends Topic> {
  topic: T;
  /**
   * Consumers of one group share the feeders between them, and a group resumes where it stopped.
   * Without a group, a consumer gets all that is published from now on, and on `state` first all that is in force.
   */
  group?: string;
  /** Delivery is at least once. An InputError dead-letters the message; any other failure brings the same array again. */
  handle(messages: Topics[T][], delivery: Delivery<Topics[T]>): Promise<void>;
  /** Finishes what `handle` has put off. A bus that resumes after a restart counts nothing as handled before that. */
  settle?(): Promise<void>;
  /** The consumer keeps no block's samples once `handle` has resolved, so their memory may be used again. */
  borrowsSamples?: boolean;
  /** For a consumer that remembers: how much a successor must be given again to know the same. */
  history?: {
    seconds: number;
    /** When the oldest message that a feeder still needs was published. The seconds count back from there. */
    neededSinceMs?(feederId: string): number;
    /** These feeders went to another consumer or start again from their history, so their memory is void. */
    forget(feederIds: readonly string[]): void;
  };
}

export interface Subscription {
  close(): Promise<void>;
}

/** A message that could not be used. */
export interface DeadLetter {
  id: string;
  /** A topic, or the name of the source that took it in from outside. */
  topic: string;
  key: string;
  reason: string;
  timeMs: number;
  payload: Uint8Array;
}

export type NewDeadLetter = Omit<DeadLetter, 'id' | 'timeMs'>;

/** The same message is the same letter however often it fails. */
export function stampLetter(letter: NewDeadLetter): DeadLetter {
  const id = createHash('sha256').update(`${letter.topic}\0${letter.key}\0`).update(letter.payload).digest('hex');
  return { ...letter, id: id.slice(0, 16), reason: letter.reason.slice(0, 2000), timeMs: Date.now() };
}

export function isTopic(name: string): name is Topic {
  return (TOPICS as readonly string[]).includes(name);
}

/** The dead letters that have not been sent again. */
export interface DeadLetterOffice {
  /** Oldest first. */
  list(): Promise<DeadLetter[]>;
  /** Puts letters back on their topics. One that fails again becomes a dead letter again. */
  resend(letters: readonly DeadLetter[]): Promise<void>;
}

/** How far a consumer group has got. Positions count messages from the start of a partition. */
export interface GroupProgress {
  members: number;
  partitions: { partition: number; handled: number; end: number }[];
}

export interface Bus {
  /** Resolves once the bus has the messages, and waits while a consumer's queue is full. */
  publish<T extends Topic>(topic: T, messages: readonly Topics[T][]): Promise<void>;
  /** Resolves once the consumer is sure to get whatever is published next. */
  subscribe<T extends Topic>(consumer: Consumer<T>): Promise<Subscription>;
  deadLetter(letter: NewDeadLetter): Promise<void>;
  /** What keeps the bus from working just now, if anything. With a topic, only what keeps that from being read. */
  problem(topic?: Topic): string | undefined;
  /** Of a group in any process. Undefined for one that an embedded service does not run. */
  progress(topic: Topic, group: string): Promise<GroupProgress | undefined>;
  /** Lets the batches in hand finish, and ends all subscriptions. */
  close(): Promise<void>;
}

/** How a bus tells logs, metrics and health checks what happens. */
export interface BusObserver {
  handled(topic: Topic, group: string, count: number, delayS: number): void;
  lag(topic: Topic, group: string, messages: number): void;
  deadLetter(letter: DeadLetter): void;
  /** Messages were deleted for their age or their topic's size before a consumer had read them. */
  expired(topic: Topic, group: string, messages: number): void;
  /** A message was handled, but its key was missing or not `expected`, so it may be out of order or in the wrong process. */
  wrongKey(topic: Topic, key: string, expected: string): void;
  /** Something is set up badly, but works for now. */
  warning(what: string): void;
  /** Something failed and will be tried again. */
  trouble(what: string, error: unknown): void;
  /** A consumer stopped for good. */
  crashed(what: string, error: unknown): void;
}
