/** Kafka's refusal to create a topic. Asking again would get the same answer. */
export class TopicRefusedError extends Error {
  override name = 'TopicRefusedError';
}

export class BusClosedError extends Error {
  override name = 'BusClosedError';
}

/** Searches the names, types and codes of an error and of all its causes, since kafkajs wraps errors in several ways. */
export function isCausedBy(error: unknown, pattern: RegExp): boolean {
  if (!(error instanceof Error)) return false;
  const { type, code, errors = [] } = error as { type?: string; code?: string; errors?: unknown[] };
  return (
    pattern.test(`${error.name} ${type} ${code}`) ||
    [error.cause, ...errors].some((cause) => isCausedBy(cause, pattern))
  );
}

const PERMANENT_CAUSES =
  /AUTHORIZATION_FAILED|SASL_?Authentication|UNSUPPORTED_SASL|NotImplemented|INVALID_SESSION_TIMEOUT|TopicRefused|BusClosed|InputError|CERT|SELF_SIGNED|UNABLE_TO_VERIFY/i;

/** Whether trying again cannot help. kafkajs's own `retriable` is also false for much that a broker's restart causes. */
export function isPermanent(error: unknown): boolean {
  return isCausedBy(error, PERMANENT_CAUSES);
}

export function isMissingTopic(error: unknown): boolean {
  return isCausedBy(error, /UNKNOWN_TOPIC_OR_PARTITION/);
}
