import type {
  ControlMessage,
  EventRecord,
  Evidence,
  PhasorFrame,
  SampleBlock,
  StreamHealth,
  TrendPoint,
} from '#domain';

/** What each topic carries. Messages are keyed by feeder, so one feeder's messages stay in order. */
export interface Topics {
  samples: SampleBlock | PhasorFrame;
  evidence: Evidence;
  events: EventRecord;
  trends: TrendPoint;
  health: StreamHealth;
  control: ControlMessage;
}

export type Topic = keyof Topics;

export interface Subscription {
  close(): Promise<void>;
}

export interface Consumer<T extends Topic> {
  topic: T;
  /** Consumers of one group share the feeders between them. */
  group: string;
  /** Delivery is at least once. An InputError dead-letters the message; any other failure delivers it again. */
  handle(messages: Topics[T][]): Promise<void>;
}

export interface Bus {
  /** Resolves once the bus has the messages, and waits while a consumer's queue is full. */
  publish<T extends Topic>(topic: T, messages: readonly Topics[T][]): Promise<void>;
  subscribe<T extends Topic>(consumer: Consumer<T>): Promise<Subscription>;
}
