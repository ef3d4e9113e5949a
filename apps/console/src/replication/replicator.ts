import { randomUUID } from 'node:crypto';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { type ConsoleChange, NS_PER_MS } from '#domain';
import { type Bus, decodeMessage, encodeMessage } from '#messaging';
import { BUS } from '#runtime';
import { Database } from '#storage';
import { Scheduler } from '../scheduler/scheduler.js';

const PUBLISH_EVERY_MS = 500;
const CHANGES_PER_BATCH = 500;

type Subject = ConsoleChange['subject'];
type ChangeOf<S extends Subject> = Extract<ConsoleChange, { subject: S }>;
type NewChange = { [S in Subject]: Omit<ChangeOf<S>, 'id' | 'timeNs'> }[Subject];

/** A transactional outbox to the `control` topic. A change is stored first, so work goes on while the broker is away. */
@Injectable()
export class Replicator implements OnModuleInit {
  private readonly restorers = new Map<Subject, (change: never) => void>();

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(Scheduler) private readonly scheduler: Scheduler,
    @Inject(BUS) private readonly bus: Bus,
  ) {
    scheduler.every(PUBLISH_EVERY_MS, 'publish repairs and acknowledgements', () => this.publish());
  }

  /** Publishes a change that the caller has made, in the caller's transaction. */
  record(change: NewChange): void {
    const message = { ...change, id: randomUUID(), timeNs: BigInt(Date.now()) * NS_PER_MS };
    this.store(message, encodeMessage('control', message));
  }

  /** Has `restore` called, in order, with each change on the topic that this database has not seen. */
  onRestored<S extends Subject>(subject: S, restore: (change: ChangeOf<S>) => void): void {
    this.restorers.set(subject, restore);
  }

  async onModuleInit(): Promise<void> {
    await this.bus.subscribe({
      topic: 'control',
      group: 'console-replication',
      handle: (messages) =>
        this.scheduler.handle('store repairs and acknowledgements', () => {
          for (const message of messages) {
            if (message.subject === 'repair' || message.subject === 'alarm') this.receive(message);
          }
        }),
    });
  }

  private receive(change: ConsoleChange): void {
    this.database.transaction(() => {
      if (this.store(change)) this.restorers.get(change.subject)?.(change as never);
    });
  }

  /** @returns False for a change that is stored already. */
  private store({ id }: ConsoleChange, unpublished?: Uint8Array): boolean {
    return this.database.run('INSERT OR IGNORE INTO replicated VALUES (?, ?, ?)', id, Date.now(), unpublished) > 0;
  }

  private async publish(): Promise<void> {
    const sql = `SELECT id, unpublished FROM replicated INDEXED BY replicated_unpublished
      WHERE unpublished NOT NULL ORDER BY rowid LIMIT ${CHANGES_PER_BATCH}`;
    const rows = this.database.all<{ id: string; unpublished: Uint8Array }>(sql);
    if (rows.length === 0) return;
    await this.bus.publish(
      'control',
      rows.map(({ unpublished }) => decodeMessage('control', unpublished)),
    );
    this.database.transaction(() => {
      for (const { id } of rows) this.database.run('UPDATE replicated SET unpublished = NULL WHERE id = ?', id);
    });
  }
}
