import type { Evidence } from '#domain';
import type { Batch } from '../deliver.js';
import { decodeMessage, encodeMessage } from '../wire/codec.js';
import type { BusStore } from './bus-store.js';

/**
 * Keeps recent evidence on disk. After a restart, what had not yet become a stored event is delivered again, and the
 * rest is history, so that late evidence still finds its event.
 */
export class EvidenceJournal {
  private hasUnhandled = false;
  /** Unknown until a consumer asks for history. */
  private keptMs?: number;

  constructor(private readonly store: BusStore) {}

  append(messages: readonly Evidence[]): void {
    this.store.appendJournal(
      messages.map((message) => ({ timeMs: Date.now(), payload: encodeMessage('evidence', message) })),
    );
    this.hasUnhandled = true;
  }

  /** The history, and then what is still to be handled. */
  recall(historyS: number): [Batch<'evidence'>, Batch<'evidence'>] {
    this.keptMs = 1000 * historyS;
    this.hasUnhandled = true;
    const entries = this.store.loadJournal();
    const batchOf = (replayed: boolean): Batch<'evidence'> => {
      const own = entries.filter(({ handled }) => Boolean(handled) === replayed);
      const messages = own.map(({ payload }) => decodeMessage('evidence', payload));
      return { messages, publishedMs: own.map(({ timeMs }) => timeMs), replayed };
    };
    return [batchOf(true), batchOf(false)];
  }

  /** For when all the evidence so far, and the events that it caused, have been handled. */
  settle(): void {
    if (!this.hasUnhandled || this.keptMs === undefined) return;
    this.store.settleJournal(Date.now() - this.keptMs);
    this.hasUnhandled = false;
  }
}
