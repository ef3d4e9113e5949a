import { messageOf } from '#domain';
import type { BusObserver } from '#messaging';
import type { Health } from './health.js';
import type { Logger } from './logger.js';
import type { Metrics } from './metrics.js';

/** Trouble that lasts is reported again well within this time. */
const TROUBLE_LASTS_MS = 10_000;
/** A broken producer can make thousands of dead letters a second. */
const LOG_EVERY_MS = 1000;
/** A producer that sets no key does so for every message, and the service goes on working. */
const LOG_WRONG_KEY_EVERY_MS = 60_000;

export function observeBus(logger: Logger, metrics: Metrics, health: Health): BusObserver {
  const labels = ['topic', 'group'] as const;
  const handled = metrics.counter('messages_handled_total', 'Messages that a consumer has dealt with', labels);
  const delay = metrics.latency(
    'message_delay_seconds',
    'From publishing to handled, for the oldest of a batch',
    labels,
  );
  const lag = metrics.gauge('consumer_lag_messages', 'Messages waiting for a consumer', labels);
  const deadLetters = metrics.counter('dead_letters_total', 'Messages that could not be used', ['topic']);
  const expired = metrics.counter(
    'messages_expired_total',
    'Messages that Kafka deleted before they were read',
    labels,
  );
  const wrongKeys = metrics.counter('messages_wrong_key_total', "Messages without their feeder's id as key", ['topic']);
  const retries = metrics.counter('bus_retries_total', 'Failures that were tried again');

  let latestTrouble = { text: '', timeMs: 0 };
  let letterLoggedMs = 0;
  let wrongKeyLoggedMs = 0;
  health.addReadinessCheck('bus', () =>
    Date.now() - latestTrouble.timeMs < TROUBLE_LASTS_MS ? latestTrouble.text : undefined,
  );

  return {
    handled(topic, group, count, delayS) {
      handled.inc({ topic, group }, count);
      delay.observe({ topic, group }, delayS);
    },
    lag: (topic, group, messages) => lag.set({ topic, group }, messages),
    deadLetter({ id, topic, key, reason, timeMs }) {
      deadLetters.inc({ topic });
      if (timeMs - letterLoggedMs < LOG_EVERY_MS) return;
      letterLoggedMs = timeMs;
      logger.warn({ id, topic, key, reason }, 'a message went to the dead letters');
    },
    expired(topic, group, messages) {
      expired.inc({ topic, group }, messages);
      logger.error(
        { topic, group, messages },
        "messages were lost: Kafka's retention deleted them before they were read",
      );
    },
    wrongKey(topic, key, expected) {
      wrongKeys.inc({ topic });
      if (Date.now() - wrongKeyLoggedMs < LOG_WRONG_KEY_EVERY_MS) return;
      wrongKeyLoggedMs = Date.now();
      logger.warn(
        { topic, key: key.slice(0, 200), expected },
        `a message has ${key ? 'the wrong' : 'no'} key, so its feeder's messages may be out of order or split between processes`,
      );
    },
    warning: (what) => logger.warn(what),
    trouble(what, error) {
      retries.inc();
      latestTrouble = { text: what, timeMs: Date.now() };
      logger.warn({ reason: messageOf(error) }, what);
    },
    crashed(what, error) {
      health.fail('bus', what);
      logger.error({ err: error }, what);
    },
  };
}
