// Prints the commands and flags of the entry point that is given, in place of running it.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { commandNames } from './names.ts';

const entry = process.argv[2];
createRequire(entry)('commander').Command.prototype.parseAsync = async function print() {
  console.log(JSON.stringify(commandNames(this)));
};
await import(pathToFileURL(entry).href);
