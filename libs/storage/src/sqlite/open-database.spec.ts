import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { DiskFullError, openDatabase } from './index.js';

const folder = mkdtempSync(join(tmpdir(), 'faultline-'));
afterAll(() => rmSync(folder, { recursive: true }));

const NOTES = 'CREATE TABLE notes (id INTEGER PRIMARY KEY, time_ns INTEGER, body BLOB)';
const AUTHOR = 'ALTER TABLE notes ADD COLUMN author TEXT';

describe('openDatabase', () => {
  it('runs only the migrations that a file lacks, and keeps its rows', () => {
    const path = join(folder, 'new/folder/grows.db');
    const first = openDatabase(path, [NOTES]);
    first.run('INSERT INTO notes VALUES (?, ?, ?)', true, 1773481900588810001n, Uint8Array.of(9, 1, 2).subarray(1));
    first.close();
    const second = openDatabase(path, [NOTES, AUTHOR]);
    expect(second.get('SELECT * FROM notes')).toEqual({
      id: 1,
      time_ns: 1773481900588810001n,
      body: Uint8Array.of(1, 2),
      author: null,
    });
    expect(second.get('PRAGMA journal_mode')).toEqual({ journal_mode: 'wal' });
  });

  it('refuses a newer file', () => {
    const path = join(folder, 'newer.db');
    openDatabase(path, [NOTES, AUTHOR]).close();
    expect(() => openDatabase(path, [NOTES])).toThrow(/newer Faultline \(version 2; this one reads up to 1\)/);
  });

  it('leaves a file as it was when a migration fails', () => {
    const path = join(folder, 'failed.db');
    expect(() => openDatabase(path, [NOTES, 'NONSENSE'])).toThrow(/syntax/);
    expect(openDatabase(path, [NOTES]).all('SELECT * FROM notes')).toEqual([]);
  });

  it('names a file that is no database', () => {
    const path = join(folder, 'letter.db');
    writeFileSync(path, 'Dear reader, '.repeat(100));
    expect(() => openDatabase(path, [NOTES])).toThrow(/letter\.db: the file is damaged or is not a database/);
  });

  it('says that the disk is full, undoes the transaction, and writes again when there is room', () => {
    const database = openDatabase(join(folder, 'full.db'), [NOTES]);
    const write = (bytes) => database.run('INSERT INTO notes (body) VALUES (?)', new Uint8Array(bytes));
    write(1);
    database.exec('PRAGMA max_page_count = 10');
    expect(() => database.transaction(() => write(1) + write(1e6))).toThrow(DiskFullError);
    database.exec('PRAGMA max_page_count = 10000');
    write(1e6);
    expect(database.all('SELECT length(body) AS bytes FROM notes')).toEqual([{ bytes: 1 }, { bytes: 1e6 }]);
  });
});
