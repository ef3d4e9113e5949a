// kafkajs is patched on loading, since an edit to node_modules would not reach those who install this package.
import { createRequire } from 'node:module';

const PATCHED_VERSION = '2.2.4';
const require = createRequire(import.meta.url);

const { version } = require('kafkajs/package.json') as { version: string };
if (version !== PATCHED_VERSION)
  throw new Error(`Faultline patches kafkajs ${PATCHED_VERSION}, but ${version} is installed`);

/** One of kafkajs's own modules, by its path under `src`. Its `exports` may be replaced. */
export function internalModule<Exports>(path: string): { exports: Exports } {
  const file = require.resolve(`kafkajs/src/${path}`);
  require(file);
  return require.cache[file]!;
}

/** How kafkajs writes one request and reads its response. `parse` throws for an error code. */
export interface Exchange<Data> {
  request: { encode(): Promise<unknown> };
  response: { decode(bytes: Buffer): Promise<Data>; parse(data: Data): Promise<Data> };
}

/** Passes each exchange of one Kafka API through `change`. */
export function patchApi<Options, Data>(
  api: string,
  change: (exchange: Exchange<Data>, options: Options, version: number) => Exchange<Data>,
): void {
  type Protocol = (choice: { version: number }) => (options: Options) => Exchange<Data>;
  const definition = internalModule<{ protocol: Protocol }>(`protocol/requests/${api}/index.js`).exports;
  const { protocol } = definition;
  definition.protocol = (choice) => (options) => change(protocol(choice)(options), options, choice.version);
}
