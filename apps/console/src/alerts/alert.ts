import type { AlertKind, Severity } from '#config';

/** Something that people must be told. Raising the same id again updates it. */
export interface Alert {
  id: string;
  kind: AlertKind;
  severity: Severity;
  feeder: { id: string; name: string; groups: string[] };
  title: string;
  /** Plain text, a fact a line. An update goes out when these, the title or the severity change. */
  lines: string[];
  /** The console's page for it, such as /events/ID. */
  path: string;
  /** An alert with an event is acknowledged through that event; any other is an active alarm until it is resolved. */
  eventId?: string;
  /** Whether someone is expected to acknowledge it, and so whether it escalates. */
  needsAcknowledging: boolean;
  /** For programs: the event, or whatever else the alert is about. */
  data?: object;
}

/** One notification of an alert on one channel. */
export interface Notice extends Omit<Alert, 'path' | 'needsAcknowledging' | 'kind'> {
  version: 1;
  type: 'alert';
  /** The same on every attempt to deliver it. */
  key: string;
  kind: AlertKind | 'test';
  state: 'raised' | 'updated' | 'escalated' | 'resolved';
  /** Of two notices of one id, the higher revision is the later one. */
  revision: number;
  time: string;
  url: string;
}

export interface Digest {
  version: 1;
  type: 'digest';
  key: string;
  time: string;
  title: string;
  alerts: Notice[];
}

export type Message = Notice | Digest;

/** What a delivery that will not be tried again left undone. */
export interface Receipt {
  /** Each recipient who was refused for good, with the reason. */
  refused: string[];
}

/** A means of delivery. `send` resolves only once the other end has taken the message. */
export interface Channel {
  send(message: Message): Promise<Receipt | void>;
  close(): Promise<void>;
}

export const SEND_TIMEOUT_MS = 10_000;
