import type Libsql from 'libsql';
import { BoundedMap } from '#domain';
import { explainFailure } from './storage-error.js';

/** `undefined` is stored as NULL and a boolean as 0 or 1. */
export type SqlValue = string | number | bigint | boolean | Uint8Array | null | undefined;

const MAX_CACHED_STATEMENTS = 500;

// libsql aborts the process on a value that it cannot bind.
function bindable(value: SqlValue): string | number | bigint | Buffer | null {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return typeof value === 'boolean' ? Number(value) : (value ?? null);
}

/** Blobs become Uint8Arrays, and integers numbers unless their column's name ends in `Ns` or `_ns`. */
function readable(row: Record<string, unknown>): Record<string, unknown> {
  for (const [column, value] of Object.entries(row)) {
    if (value instanceof ArrayBuffer) row[column] = new Uint8Array(value);
    else if (typeof value === 'bigint' && !/(Ns|_ns)$/.test(column)) row[column] = Number(value);
  }
  return row;
}

/** One SQLite file. Parameters are positional (`?`), and statements are prepared once. */
export class Database {
  private readonly statements = new BoundedMap<string, Libsql.Statement>(MAX_CACHED_STATEMENTS);
  private depth = 0;

  constructor(
    private readonly connection: Libsql.Database,
    readonly path: string,
    private readonly unlock?: () => void,
  ) {}

  /** Runs any number of statements that take no parameters. */
  exec(sql: string): void {
    this.explained(() => this.connection.exec(sql));
  }

  /** @returns How many rows changed. */
  run(sql: string, ...parameters: SqlValue[]): number {
    return this.explained(() => this.prepared(sql).run(parameters.map(bindable)).changes);
  }

  all<Row>(sql: string, ...parameters: SqlValue[]): Row[] {
    const rows = this.explained(() => this.prepared(sql).all(parameters.map(bindable)));
    return (rows as Record<string, unknown>[]).map(readable) as Row[];
  }

  get<Row>(sql: string, ...parameters: SqlValue[]): Row | undefined {
    return this.all<Row>(sql, ...parameters)[0];
  }

  /** All of `work` is on disk when this returns, or none of it. Inside another transaction it joins that one. */
  transaction<T>(work: () => T): T {
    if (this.depth > 0) return work();
    this.exec('BEGIN IMMEDIATE');
    this.depth++;
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      // After a full disk SQLite has already rolled back.
      if (this.connection.inTransaction) this.exec('ROLLBACK');
      throw error;
    } finally {
      this.depth--;
    }
  }

  /** Leaves all the data in the file itself, so that a copy of that one file is whole. */
  close(): void {
    this.statements.clear();
    if (!this.connection.open) return;
    try {
      // SQLite does this on closing, but libsql really closes only once its statements have been garbage-collected.
      this.connection.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // On a full disk or in a damaged file the data stays in the log, where the next start finds it.
    }
    this.connection.close();
    this.unlock?.();
  }

  private prepared(sql: string): Libsql.Statement {
    return this.statements.getOrCreate(sql, () => this.connection.prepare(sql).safeIntegers(true));
  }

  private explained<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      // A statement that failed may be left half run.
      this.statements.clear();
      throw explainFailure(error, this.path);
    }
  }
}
