/** Input that cannot be used. Commands exit with 2 on it, HTTP answers 400, and a consumer dead-letters the message. */
export class InputError extends Error {
  override name = 'InputError';

  /** @param place The file and line, channel, field or message at fault. */
  constructor(
    readonly reason: string,
    readonly place?: string,
  ) {
    super(place === undefined ? reason : `${place}: ${reason}`);
  }
}

/** Input beyond a stated limit of size, nesting or rate. */
export class LimitError extends InputError {
  override name = 'LimitError';
}

/** The measurements are sound but cannot yield what was asked of them. */
export class NotObservableError extends Error {
  override name = 'NotObservableError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
