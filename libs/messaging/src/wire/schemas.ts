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
