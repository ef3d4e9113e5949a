import type { Database } from '#storage';

/**
 * The in-process bus loses what it holds when the process is killed. So a record is marked as taken only once it has
 * had time to be located, or at a clean stop. Taking one again does no harm: its event has the same id.
 */
const SURELY_LOCATED_MS = 120_000;
const MAX_RECORDS = 1_000_000;

/** What has been taken from one folder: files by their signature, and records by their content, whatever their name. */
export class FolderLedger {
  private readonly signatures: Set<string>;
  private recent: (({ signature: string } | { recordId: string }) & { atMs: number })[] = [];
  private readonly recentRecordIds = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly folder: string,
  ) {
    const rows = database.all<{ signature: string }>('SELECT signature FROM handled_files WHERE folder = ?', folder);
    this.signatures = new Set(rows.map(({ signature }) => signature));
  }

  hasFiles(signature: string): boolean {
    return this.signatures.has(signature);
  }

  hasRecord(id: string): boolean {
    return (
      this.recentRecordIds.has(id) || this.database.get('SELECT 1 FROM taken_records WHERE id = ?', id) !== undefined
    );
  }

  addRecord(id: string): void {
    this.recentRecordIds.add(id);
    this.recent.push({ recordId: id, atMs: performance.now() });
  }

  addFiles(signature: string): void {
    this.signatures.add(signature);
    this.recent.push({ signature, atMs: performance.now() });
  }

  /** Forgets the files that have left the folder. Their records stay known. */
  keepOnly(present: ReadonlySet<string>): void {
    const gone = new Set([...this.signatures].filter((signature) => !present.has(signature)));
    if (gone.size === 0) return;
    this.database.transaction(() => {
      for (const signature of gone) {
        this.database.run('DELETE FROM handled_files WHERE folder = ? AND signature = ?', this.folder, signature);
      }
    });
    for (const signature of gone) this.signatures.delete(signature);
  }

  save(olderThanMs = SURELY_LOCATED_MS): void {
    const due = this.recent.filter(({ atMs }) => performance.now() - atMs >= olderThanMs);
    if (due.length === 0) return;
    this.database.transaction(() => {
      for (const entry of due) {
        if ('recordId' in entry) this.database.run('REPLACE INTO taken_records (id) VALUES (?)', entry.recordId);
        else if (this.signatures.has(entry.signature)) {
          this.database.run('REPLACE INTO handled_files VALUES (?, ?)', this.folder, entry.signature);
        }
      }
      this.database.run(
        'DELETE FROM taken_records WHERE number <= (SELECT max(number) FROM taken_records) - ?',
        MAX_RECORDS,
      );
    });
    for (const entry of due) if ('recordId' in entry) this.recentRecordIds.delete(entry.recordId);
    this.recent = this.recent.slice(due.length);
  }
}
