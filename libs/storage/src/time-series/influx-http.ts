import { HttpError, InfluxDB, type Point, setLogger } from '@influxdata/influxdb-client';
import type { InfluxSettings } from '#config';
import { InputError, messageOf } from '#domain';

const TIMEOUT_MS = 30_000;
/** The size that InfluxDB's documentation recommends. */
const LINES_PER_REQUEST = 5000;
/** The server understood the points and will never take them: a field of another type, or a time beyond its retention. */
const REFUSALS = new Set([400, 422]);

export type Row = Record<string, string | number | boolean | null>;

interface Answer {
  error?: string;
  results?: { error?: string; series?: { tags?: Row; columns: string[]; values: Row[string][][] }[] }[];
}

// Failures are thrown to the caller, and the client would also print each to the console.
setLogger({ error: () => {}, warn: () => {} });

/** Writes and InfluxQL queries, which InfluxDB 1, 2 and 3 all offer. A failure is the caller's to try again. */
export class InfluxHttp {
  private readonly url: string;
  private readonly headers: Record<string, string> = {};
  private readonly client: InfluxDB;

  constructor(private readonly settings: InfluxSettings) {
    const { url, token, username, password = '' } = settings;
    this.url = url.replace(/\/+$/, '');
    if (token) this.headers.authorization = `Token ${token}`;
    else if (username)
      this.headers.authorization = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
    this.client = new InfluxDB({ url: this.url, headers: this.headers, timeout: TIMEOUT_MS });
  }

  async write(points: readonly Point[]): Promise<void> {
    for (let from = 0; from < points.length; from += LINES_PER_REQUEST) {
      const some = points.slice(from, from + LINES_PER_REQUEST);
      try {
        await this.post(some).catch(async (error: unknown) => {
          if (this.settings.version !== 1 || !(error instanceof HttpError && error.statusCode === 404)) throw error;
          await this.query(`CREATE DATABASE "${this.settings.database.replace(/["\\]/g, '\\$&')}"`);
          await this.post(some);
        });
      } catch (error) {
        if (error instanceof HttpError && REFUSALS.has(error.statusCode))
          throw new InputError(error.message, 'InfluxDB');
        throw this.failure(error);
      }
    }
  }

  /** Text reaches the server only as a bound `$parameter`. */
  async query(statement: string, parameters: Record<string, string | undefined> = {}): Promise<Row[]> {
    const search = new URLSearchParams({
      db: this.settings.database,
      q: statement,
      params: JSON.stringify(parameters),
    });
    try {
      const response = await fetch(`${this.url}/query?${search.toString()}`, {
        method: statement.startsWith('SELECT') ? 'GET' : 'POST',
        headers: this.headers,
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      if (!response.ok) throw new Error(`HTTP ${response.status} ${(await response.text()).slice(0, 500)}`);
      return rowsOf((await response.json()) as Answer);
    } catch (error) {
      throw this.failure(error);
    }
  }

  private async post(points: readonly Point[]): Promise<void> {
    const { version, database, org = '' } = this.settings;
    // With its own retries on, the client drops lines and still resolves; so it gets one batch and one try.
    const options = { maxRetries: 0, flushInterval: 0, batchSize: LINES_PER_REQUEST + 1 };
    const writeApi = this.client.getWriteApi(org, database, 'ns', options);
    if (version === 1) writeApi.path = `/write?db=${encodeURIComponent(database)}`;
    try {
      writeApi.writePoints(points);
      await writeApi.flush();
    } finally {
      writeApi.dispose();
    }
  }

  private failure(error: unknown): Error {
    const cause = (error as Error).cause ?? error;
    return new Error(`InfluxDB at ${new URL(this.url).host}: ${messageOf(cause)}`, { cause: error });
  }
}

/** A failed statement comes with HTTP 200. */
function rowsOf({ error, results = [] }: Answer): Row[] {
  const failure = error ?? results.find((result) => result.error)?.error;
  // The database is created by the first write, and until then there is simply nothing in it.
  if (failure && !failure.startsWith('database not found')) throw new Error(failure);
  return results
    .flatMap(({ series = [] }) => series)
    .flatMap(({ tags, columns, values }) =>
      values.map((row) => ({ ...tags, ...Object.fromEntries(columns.map((column, index) => [column, row[index]])) })),
    );
}
