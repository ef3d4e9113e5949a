import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ConnectionOptions } from 'node:tls';
import kafkajs, { type ISocketFactory, type Kafka, type SASLOptions } from 'kafkajs';
import type { KafkaSettings } from '#config';
import { InputError, messageOf } from '#domain';

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface BrokerConnection {
  chunks: Buffer[];
  bytesBuffered: number;
  processData: (this: BrokerConnection, data: Buffer) => void;
}

const require = createRequire(import.meta.url);

// kafkajs 2.2.4 re-arms a timer on every idle connection about 900 times a second. Whatever adds a pending request
// schedules the check itself, so none is needed without one. Patched on loading, since an edit to node_modules
// would not reach those who install this package.
const queueClass = require('kafkajs/src/network/requestQueue/index.js') as {
  prototype: RequestQueue;
};
const scheduleCheck = queueClass.prototype.scheduleCheckPendingRequests;
queueClass.prototype.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

// It also keeps the empty rest of each answer, which holds all of that in memory, and copies the next to join the two.
const connectionClass = require('kafkajs/src/network/connection.js') as { prototype: BrokerConnection };
const { processData } = connectionClass.prototype;
connectionClass.prototype.processData = function (data) {
  processData.call(this, data);
  if (this.bytesBuffered === 0) this.chunks = [];
};

/** Gives up within a few seconds, so that callers can spool, report and try again by their own rules. */
export const QUICK_RETRY = { retries: 4, initialRetryTime: 100, maxRetryTime: 1000 };

export function createClient({ brokers, prefix, tls, sasl }: KafkaSettings, socketFactory?: ISocketFactory): Kafka {
  return new kafkajs.Kafka({
    clientId: prefix,
    brokers,
    ssl: tls && tlsOptions(tls),
    sasl: sasl as SASLOptions | undefined,
    socketFactory,
    connectionTimeout: 5000,
    retry: QUICK_RETRY,
    logLevel: kafkajs.logLevel.NOTHING,
  });
}

function tlsOptions(files: NonNullable<KafkaSettings['tls']>): ConnectionOptions {
  try {
    return {
      ca: files.ca && readFileSync(files.ca),
      cert: files.cert && readFileSync(files.cert),
      key: files.key && readFileSync(files.key),
    };
  } catch (error) {
    throw new InputError(messageOf(error), 'kafka.tls');
  }
}

const LASTING_CAUSES =
  /AUTHORIZATION_FAILED|SASL_?Authentication|UNSUPPORTED_SASL|NotImplemented|INVALID_SESSION_TIMEOUT|INVALID_REPLICATION|CERT|SELF_SIGNED|UNABLE_TO_VERIFY/i;

/** Whether trying again cannot help. kafkajs's own `retriable` is also false for much that a broker's restart causes. */
export function isLasting(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { type, code, errors } = error as { type?: string; code?: string; errors?: unknown[] };
  return LASTING_CAUSES.test(`${error.name} ${type} ${code}`) || [error.cause, ...(errors ?? [])].some(isLasting);
}
