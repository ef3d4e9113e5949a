import { readFileSync } from 'node:fs';
import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import type { Point } from '@influxdata/influxdb-client';
import type { InfluxSettings } from '#config';
import { InputError, messageOf } from '#domain';
import { type Answer, type Row, isMissingDatabase, reasonOf, refusesPoints, rowsOf } from './influx-answers.js';

/** For the whole exchange. A write has what InfluxDB 1 allows itself by default, which also fits within a shutdown. */
const TIMEOUT_S = { write: 10, select: 30, change: 3600 };
/** The size that InfluxDB's documentation recommends. */
const LINES_PER_REQUEST = 5000;

interface Exchange {
  method: 'GET' | 'POST';
  path: string;
  search: Record<string, string>;
  body?: string;
  timeoutS: number;
  signal?: AbortSignal;
}

/** Writes and InfluxQL queries, which InfluxDB 1, 2 and 3 all offer. A failure is the caller's to try again. */
export class InfluxHttp {
  private readonly headers: Record<string, string> = {};
  private readonly ca?: Buffer;

  constructor(private readonly settings: InfluxSettings) {
    const { token, username, password = '', ca } = settings;
    if (token) this.headers.authorization = `Token ${token}`;
    else if (username)
      this.headers.authorization = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
    try {
      this.ca = ca === undefined ? undefined : readFileSync(ca);
    } catch (error) {
      throw new InputError(`cannot be read (${messageOf(error)})`, 'influx.ca');
    }
  }

  /** Throws an InputError only when InfluxDB itself says that it will not take some of the points. */
  async write(points: readonly Point[]): Promise<void> {
    const { version, database, org = '' } = this.settings;
    const target: Pick<Exchange, 'path' | 'search'> =
      version === 1
        ? { path: '/write', search: { db: database } }
        : { path: '/api/v2/write', search: { org, bucket: database, precision: 'ns' } };
    for (let from = 0; from < points.length; from += LINES_PER_REQUEST) {
      const lines = points.slice(from, from + LINES_PER_REQUEST).map((point) => point.toLineProtocol());
      const post = (): Promise<Answer> =>
        this.exchange({ ...target, method: 'POST', body: lines.join('\n'), timeoutS: TIMEOUT_S.write });
      let answer = await post();
      if (version === 1 && answer.status === 404 && isMissingDatabase(answer.body)) {
        await this.change(
          `CREATE DATABASE "${database.replace(/["\\]/g, '\\$&')}"`,
          AbortSignal.timeout(1000 * TIMEOUT_S.write),
        );
        answer = await post();
      }
      if (refusesPoints(answer)) throw new InputError(reasonOf(answer), 'InfluxDB');
      // A 200 with a body is some other server's page, such as a proxy's login form.
      if (answer.status !== 204 && (answer.status !== 200 || answer.body !== '')) throw this.failure(reasonOf(answer));
    }
  }

  /** Gives every row or fails. Text belongs in `parameters`, and stands in the statement as `$name`. */
  select(statement: string, parameters: Record<string, string | undefined> = {}, signal?: AbortSignal): Promise<Row[]> {
    const search: Record<string, string> =
      this.settings.version === 3
        ? // Before 3.7, InfluxDB 3 ignores `params`.
          { q: statement.replace(/\$(\w+)/g, (_, name: string) => literalOf(parameters[name] ?? '')) }
        : // InfluxDB 1 cuts an answer off at `max-row-limit`, unless it comes in chunks.
          { q: statement, params: JSON.stringify(parameters), chunked: 'true' };
    return this.query({ method: 'GET', search, timeoutS: TIMEOUT_S.select, signal });
  }

  /** Runs a statement such as DELETE. The server would go on with it after a time-out, so it is given long. */
  async change(statement: string, signal?: AbortSignal): Promise<void> {
    await this.query({ method: 'POST', search: { q: statement }, timeoutS: TIMEOUT_S.change, signal });
  }

  private async query({ search, ...rest }: Omit<Exchange, 'path'>): Promise<Row[]> {
    const answer = await this.exchange({ ...rest, path: '/query', search: { db: this.settings.database, ...search } });
    try {
      return rowsOf(answer);
    } catch (error) {
      throw this.failure(messageOf(error), error);
    }
  }

  private async exchange({ method, path, search, body, timeoutS, signal }: Exchange): Promise<Answer> {
    const url = new URL(`${this.settings.url.replace(/\/+$/, '')}${path}?${new URLSearchParams(search).toString()}`);
    const send = url.protocol === 'https:' ? httpsRequest : httpRequest;
    const headers = { ...this.headers, 'content-type': 'text/plain; charset=utf-8' };
    const request = send(url, { method, headers, ca: this.ca, signal });
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      request.destroy();
    }, 1000 * timeoutS);
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request.on('response', resolve).on('error', reject).end(body);
      });
      return { status: response.statusCode ?? 0, body: await text(response) };
    } catch (error) {
      throw this.failure(timedOut ? `no answer within ${timeoutS} s` : messageOf(error), error);
    } finally {
      clearTimeout(timer);
    }
  }

  private failure(reason: string, cause?: unknown): Error {
    return new Error(`InfluxDB at ${new URL(this.settings.url).host}: ${reason}`, { cause });
  }
}

/** An InfluxQL string. No stored name holds a control character, and most of them have no escape. */
function literalOf(value: string): string {
  return `'${value.replace(/['\\]/g, '\\$&').replace(/\p{Cc}/gu, '\uFFFD')}'`;
}
