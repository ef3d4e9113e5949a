// Runs a built checkout from outside, as its users do: a release to make the fixtures, and today's code to read them.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/cache.js';
import { Child } from '../support/processes.js';

export const RELEASES_FOLDER = join(ROOT, 'test/compatibility/releases');

export const releases = () => readdirSync(RELEASES_FOLDER);

export const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

export const commandOf = (checkout: string) => join(checkout, readJson(join(checkout, 'package.json')).bin.faultline);

/** Starts `faultline serve` on a free port. */
export async function serve(checkout: string, args: string[], nodeArgs: string[] = []) {
  const child = new Child(process.execPath, [...nodeArgs, commandOf(checkout), 'serve', '--port', '0', ...args]);
  const [, url] = await child.until('the service listened', () => /is watching .* at (\S+)/.exec(child.output));
  return { url, child, stop: () => child.exit('SIGTERM') };
}

/** A module of the checkout's build, by its path in the source without the extension. One that has moved has several. */
export function moduleOf(checkout: string, ...paths: string[]) {
  const files = paths.map((path) => join(checkout, 'dist', `${path}.js`));
  return import(pathToFileURL(files.find((file) => existsSync(file)) ?? files[0]).href);
}

export const SPOOL_PATHS = ['apps/gateway/src/publishing/spool', 'apps/gateway/src/outlet/spool'];

/** As JSON holds it, with what JSON lacks as text or lists. */
export function plain(value: unknown): any {
  const replacer = (_: string, item: any) => {
    if (typeof item === 'bigint') return `${item}n`;
    if (typeof item === 'number' && !Number.isFinite(item)) return String(item);
    return ArrayBuffer.isView(item) ? Array.from(item as Float32Array) : item;
  };
  return JSON.parse(JSON.stringify(value, replacer));
}
