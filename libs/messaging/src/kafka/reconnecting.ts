import { setTimeout as sleep } from 'node:timers/promises';
import { type Backoff, backoffMs } from '#domain';
import type { Connected } from './brokers.js';
import { isPermanent } from './errors.js';

/** Long enough for a leader to hand over in an orderly restart. After that the caller spools, reports or tries again. */
const RETRY_FOR_MS = 2000;
const RETRY: Backoff = { firstMs: 50, longestMs: 500 };

/**
 * A producer or an admin client that is replaced after any failure, whereupon the whole work is done again. kafkajs's
 * own retry of a send skips a partition whose leader has moved to a broker that has answered, and reports success.
 */
export class Reconnecting<T> {
  private connected?: Connected<T>;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly connect: () => Promise<Connected<T>>) {}

  /** One piece of work runs at a time, since an admin client's calls overwrite each other's metadata. */
  use<Result>(work: (api: T) => Promise<Result>): Promise<Result> {
    const result = this.queue.then(() => this.retry(work));
    this.queue = result.catch(() => {});
    return result;
  }

  private async retry<Result>(work: (api: T) => Promise<Result>): Promise<Result> {
    const endMs = Date.now() + RETRY_FOR_MS;
    for (let failures = 0; ; failures++) {
      try {
        if (!this.connected || this.connected.client.isClosed) this.connected = await this.connect();
        return await work(this.connected.api);
      } catch (error) {
        this.connected?.client.close();
        // A request that timed out has used up the time, and still deserves a second try at the new leader.
        if (isPermanent(error) || (failures > 0 && Date.now() > endMs)) throw error;
        await sleep(backoffMs(RETRY, failures));
      }
    }
  }
}
