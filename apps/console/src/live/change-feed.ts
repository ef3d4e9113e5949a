import { Inject, Injectable } from '@nestjs/common';
import { Subject } from 'rxjs';
import { Database } from '#storage';

/** How far back a stream can resume. */
const CHANGES_KEPT = 5000;
const CHANGES_A_READ = 100;

export interface Change {
  id: number;
  subject: string;
  /** JSON. */
  data: string;
}

/** A numbered log of what has changed. It is written with the change, so nothing is announced that is not stored. */
@Injectable()
export class ChangeFeed {
  /** Emits after a transaction that may have added changes. */
  readonly grown = new Subject<void>();
  private announcing = false;

  constructor(@Inject(Database) private readonly database: Database) {}

  append(subject: string, data: object): void {
    this.database.run('INSERT INTO changes (subject, data) VALUES (?, ?)', subject, JSON.stringify(data));
    this.database.run('DELETE FROM changes WHERE id <= last_insert_rowid() - ?', CHANGES_KEPT);
    if (this.announcing) return;
    this.announcing = true;
    queueMicrotask(() => {
      this.announcing = false;
      this.grown.next();
    });
  }

  lastId(): number {
    return this.database.get<{ id: number | null }>('SELECT max(id) AS id FROM changes')?.id ?? 0;
  }

  /** False when changes after this one have been dropped, or it comes from another database. */
  canResume(id: number): boolean {
    const firstId = this.database.get<{ id: number | null }>('SELECT min(id) AS id FROM changes')?.id ?? 1;
    return Number.isSafeInteger(id) && id >= firstId - 1 && id <= this.lastId();
  }

  after(id: number): Change[] {
    return this.database.all('SELECT * FROM changes WHERE id > ? ORDER BY id LIMIT ?', id, CHANGES_A_READ);
  }
}
