import { setImmediate as nextTurn } from 'node:timers/promises';

/**
 * kafkajs fetches again only when the last batch has been handled, so broker and consumer would take turns. This lets
 * the fetch go out first. Each partition's work stays in order, and is never more than one batch behind.
 */
export class ReadAhead {
  private readonly deferred = new Map<number, Promise<void>>();

  /** @param defer Only where another batch is sure to come, since that is the one that fails if this work does. */
  async run(partition: number, defer: boolean, work: () => Promise<void>): Promise<void> {
    await this.deferred.get(partition)?.finally(() => this.deferred.delete(partition));
    if (!defer) return work();
    const later = nextTurn().then(work);
    later.catch(() => {});
    this.deferred.set(partition, later);
  }

  async settled(): Promise<void> {
    await Promise.allSettled(this.deferred.values());
  }
}
