// What InfluxDB's answers mean. The wordings are those of 1.6, and of the sources and documentation of 2 and 3.

export interface Answer {
  status: number;
  body: string;
}

export type Row = Record<string, string | number | boolean | null>;

interface Result {
  error?: string;
  partial?: boolean;
  series?: { tags?: Row; columns: string[]; values?: Row[string][][]; partial?: boolean }[];
}

const POINT_REFUSAL =
  /partial write|unable to parse|parsing failed|line protocol|type conflict|column type|schema conflict|retention p/i;

export function reasonOf({ status, body }: Answer): string {
  return `HTTP ${status} ${body.trim().slice(0, 500)}`.trim();
}

/** A 400 may also come from a proxy, from a TLS port that was spoken to without TLS, or from a wrong setting. */
export function refusesPoints({ status, body }: Answer): boolean {
  return (status === 400 || status === 422) && POINT_REFUSAL.test(body);
}

/** "database not found: NAME", which InfluxDB 3 gives behind a prefix, or as "Database NAME not found". */
export function isMissingDatabase(reason: string): boolean {
  return /database (?:\S+ )?not found/i.test(reason);
}

/** InfluxDB 3 Core reads at most `--query-file-limit` files for one query: by default 432, or three days. */
export function exceedsFileLimit(reason: string): boolean {
  return /Query would .*parquet files/i.test(reason);
}

/** The body is one JSON document a line. A failed statement comes with HTTP 200. */
export function rowsOf(answer: Answer): Row[] {
  const results = answer.status === 200 ? resultsOf(answer) : [{ error: reasonOf(answer) }];
  const failure = results.find(({ error }) => error)?.error;
  // The database is created by the first write, and until then there is simply nothing in it.
  if (failure && isMissingDatabase(failure)) return [];
  if (failure) throw new Error(failure);
  const last = results.at(-1);
  if (last?.partial || last?.series?.at(-1)?.partial) throw new Error('the answer was cut short; see max-row-limit');
  return results
    .flatMap(({ series = [] }) => series)
    .flatMap(({ tags, columns, values = [] }) =>
      values.map((row) => ({ ...tags, ...Object.fromEntries(columns.map((column, index) => [column, row[index]])) })),
    );
}

function resultsOf(answer: Answer): Result[] {
  try {
    return answer.body
      .split('\n')
      .filter((line) => line.trim() !== '')
      .map((line) => JSON.parse(line) as { error?: string; results?: Result[] })
      .flatMap(({ error, results = [] }) => (error ? [{ error }] : results));
  } catch {
    return [{ error: `the answer is not InfluxDB's: ${reasonOf(answer)}` }];
  }
}
