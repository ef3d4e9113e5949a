import { join } from 'node:path';
import { messageOf } from '#domain';
import {
  type BusStore,
  type DeadLetter,
  type DeadLetterOffice,
  type JournalEntry,
  decodeMessage,
  stampLetter,
} from '#messaging';
import { type Database, type OpenOptions, openDatabase } from '#storage';

const MIGRATIONS = [
  `CREATE TABLE state (key TEXT PRIMARY KEY, payload BLOB NOT NULL);
   CREATE TABLE dead_letters (
     id TEXT NOT NULL UNIQUE, topic TEXT NOT NULL, key TEXT NOT NULL, reason TEXT NOT NULL, time_ms INTEGER NOT NULL,
     resend INTEGER NOT NULL DEFAULT 0, bytes INTEGER NOT NULL, payload BLOB NOT NULL);
   CREATE INDEX dead_letters_to_resend ON dead_letters (resend) WHERE resend = 1;`,
  `CREATE TABLE journal (place INTEGER PRIMARY KEY AUTOINCREMENT, time_ms INTEGER NOT NULL, payload BLOB NOT NULL);
   CREATE INDEX journal_by_time ON journal (time_ms);
   CREATE TABLE journal_handled (place INTEGER NOT NULL);
   INSERT INTO journal_handled VALUES (0);`,
];

const MAX_LETTERS = 10_000;
const MAX_LETTER_BYTES = 256 * 2 ** 20;
/** A damaged row may hold a value of any type. */
const PAYLOAD = 'CAST(payload AS BLOB) AS payload';
const LETTER = `SELECT id, topic, key, reason, time_ms AS timeMs, ${PAYLOAD} FROM dead_letters`;

interface StoredRow {
  rowId: number;
  payload: Uint8Array;
}

/**
 * An embedded service's lasting state, recent evidence and dead letters. A command may open it while the service
 * runs.
 */
export class SqliteBusStore implements BusStore, DeadLetterOffice {
  private readonly database: Database;

  constructor(
    dataFolder: string,
    private readonly options: OpenOptions & { onDamagedRow?: (letter: DeadLetter) => void } = {},
  ) {
    this.database = openDatabase(join(dataFolder, 'bus.db'), MIGRATIONS, options);
  }

  saveState(entries: readonly { key: string; payload: Uint8Array }[]): void {
    this.database.transaction(() => {
      for (const { key, payload } of entries) this.database.run('REPLACE INTO state VALUES (?, ?)', key, payload);
    });
  }

  loadState(): Uint8Array[] {
    const rows = this.database.all<StoredRow>(`SELECT rowid AS rowId, ${PAYLOAD} FROM state`);
    return this.withoutDamaged(rows, 'state', 'state').map(({ payload }) => payload);
  }

  appendJournal(entries: readonly JournalEntry[]): void {
    this.database.transaction(() => {
      for (const { timeMs, payload } of entries)
        this.database.run('INSERT INTO journal VALUES (NULL, ?, ?)', timeMs, payload);
    });
  }

  loadJournal(): (JournalEntry & { handled: number })[] {
    const rows = this.database.all<StoredRow & { timeMs: number; handled: number }>(
      `SELECT place AS rowId, CAST(time_ms AS INTEGER) AS timeMs, ${PAYLOAD},
         place <= (SELECT place FROM journal_handled) AS handled FROM journal ORDER BY place`,
    );
    return this.withoutDamaged(rows, 'journal', 'evidence');
  }

  settleJournal(beforeMs: number): void {
    this.database.transaction(() => {
      this.database.run('UPDATE journal_handled SET place = coalesce((SELECT max(place) FROM journal), place)');
      this.database.run('DELETE FROM journal WHERE time_ms < ?', beforeMs);
    });
  }

  saveLetters(letters: readonly DeadLetter[]): void {
    this.database.transaction(() => {
      for (const { id, topic, key, reason, timeMs, payload } of letters) {
        this.database.run(
          'REPLACE INTO dead_letters VALUES (?, ?, ?, ?, ?, 0, ?, ?)',
          id,
          topic,
          key,
          reason,
          timeMs,
          payload.length,
          payload,
        );
      }
      const held = this.database.get<{ count: number; bytes: number }>(
        'SELECT count(*) AS count, total(bytes) AS bytes FROM dead_letters',
      )!;
      // A tenth goes at once, so that a flood does not pay for this on every letter.
      if (held.count > MAX_LETTERS || held.bytes > MAX_LETTER_BYTES) this.dropOldest();
    });
  }

  takeResends(): DeadLetter[] {
    const letters = this.database.all<DeadLetter>(`${LETTER} WHERE resend = 1 ORDER BY rowid`);
    if (letters.length > 0) this.forEach(letters, 'DELETE FROM dead_letters WHERE id = ?');
    return letters;
  }

  async list(): Promise<DeadLetter[]> {
    return this.database.all<DeadLetter>(`${LETTER} WHERE resend = 0 ORDER BY rowid`);
  }

  /** The service takes them within a second, or when it next starts. */
  async resend(letters: readonly DeadLetter[]): Promise<void> {
    this.forEach(letters, 'UPDATE dead_letters SET resend = 1 WHERE id = ?');
  }

  close(): void {
    this.database.close();
  }

  /** Moves each row that does not decode to the dead letters, so that it costs only itself. */
  private withoutDamaged<Row extends StoredRow>(rows: Row[], table: string, topic: 'state' | 'evidence'): Row[] {
    return rows.filter(({ rowId, payload }) => {
      try {
        return decodeMessage(topic, payload);
      } catch (error) {
        const reason = `${this.database.path}: row ${rowId} of ${table} is damaged, and was left out: ${messageOf(error)}`;
        const letter = stampLetter({ topic, key: `${table} ${rowId}`, reason, payload });
        this.database.transaction(() => {
          this.saveLetters([letter]);
          this.database.run(`DELETE FROM ${table} WHERE rowid = ?`, rowId);
        });
        this.options.onDamagedRow?.(letter);
        return false;
      }
    });
  }

  private forEach(letters: readonly DeadLetter[], sql: string): void {
    this.database.transaction(() => letters.forEach(({ id }) => this.database.run(sql, id)));
  }

  private dropOldest(): void {
    this.database.run(
      `DELETE FROM dead_letters WHERE rowid IN (
         SELECT place FROM (
           SELECT rowid AS place, count(*) OVER newer AS count, total(bytes) OVER newer AS bytes
           FROM dead_letters WINDOW newer AS (ORDER BY rowid DESC))
         WHERE count > ? OR bytes > ?)`,
      0.9 * MAX_LETTERS,
      0.9 * MAX_LETTER_BYTES,
    );
  }
}
