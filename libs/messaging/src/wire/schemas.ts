import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import protobuf from 'protobufjs';

const FOLDER = join(dirname(createRequire(import.meta.url).resolve('faultline/package.json')), 'schemas');
const FILES = ['samples', 'evidence', 'events', 'trends', 'control'];

const root = new protobuf.Root();
root.resolvePath = (_importer, file) => join(FOLDER, file);
root.loadSync(FILES.map((name) => `faultline/v1/${name}.proto`)).resolveAll();

export function messageType(name: string): protobuf.Type {
  return root.lookupType(`faultline.v1.${name}`);
}

/** protobufjs writes each type's codec on its first use, which would hold up a service's first fault in every app. */
export function compileCodecs(within: protobuf.NamespaceBase = root): void {
  if (within instanceof protobuf.Type) within.setup();
  for (const nested of within.nestedArray) if (nested instanceof protobuf.Namespace) compileCodecs(nested);
}
