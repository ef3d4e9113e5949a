// Reads what a built checkout offers to programs. The same code reads a release and today's code.
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import ts from 'typescript';
import { ROOT } from '../../support/cache.js';
import { processFolder } from '../../support/processes.js';
import { commandOf, readJson, serve } from '../checkout.js';
import { type Declarations, declarationsOf } from './declared-types.js';
import { metricNames, protobufNames, routeNames, schemaNames } from './names.js';

export function exportsOf(checkout: string): Declarations {
  const entries = Object.entries<any>(readJson(join(checkout, 'package.json')).exports)
    .filter(([, target]) => target.types)
    .map(([entry, { types }]) => [entry, join(checkout, types.replace(/^\.\/dist\/(.*)\.d\.ts$/, '$1.ts'))]);
  const path = join(checkout, 'tsconfig.json');
  const { options } = ts.parseJsonConfigFileContent({ ...readJson(path), include: [] }, ts.sys, checkout, {}, path);
  return declarationsOf(Object.fromEntries(entries), options);
}

function commandsOf(checkout: string): string[] {
  const printer = fileURLToPath(new URL('print-commands.mjs', import.meta.url));
  const args = ['--import', 'tsx', printer, commandOf(checkout)];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' }));
}

function settingsOf(checkout: string): string[] {
  const schema = readJson(join(checkout, 'schemas/config.schema.json'));
  return schemaNames(schema, 'config', schema, true);
}

function protobufOf(checkout: string): string[] {
  const folder = join(checkout, 'schemas');
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.proto'));
  const root = new protobuf.Root();
  root.resolvePath = (_, file) => join(folder, file);
  return [...files, ...protobufNames(root.loadSync(files, { keepCase: true }))];
}

async function servedBy(checkout: string) {
  const folder = processFolder();
  writeFileSync(join(folder, 'faultline.yaml'), 'version: 1');
  const { url, stop } = await serve(checkout, ['--config', join(folder, 'faultline.yaml')]);
  try {
    return {
      routes: routeNames(await (await fetch(`${url}/api/v1/openapi.json`)).json()),
      metrics: metricNames(await (await fetch(`${url}/metrics`)).text()),
    };
  } finally {
    await stop();
  }
}

export async function namesOf(checkout: string) {
  const names = { commands: commandsOf(checkout), settings: settingsOf(checkout), protobuf: protobufOf(checkout) };
  return { ...names, ...(await servedBy(checkout)) };
}
