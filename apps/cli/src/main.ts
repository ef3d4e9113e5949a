#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '#domain';
import { addAnalysisCommands } from './analysis/commands.js';
import { addConsoleCommands } from './console/commands.js';
import { addGatewayCommands } from './gateway/commands.js';
import { addServiceCommands } from './service/commands.js';
import { addSetupCommands } from './setup/commands.js';
import { addSimulationCommands } from './simulation/commands.js';

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

const manifest = createRequire(import.meta.url)('faultline/package.json') as { version: string; description: string };
const program = new Command('faultline').description(manifest.description).version(manifest.version).exitOverride();

// Each group only declares its commands and imports their work on use, so that `locate` never loads Nest.
addAnalysisCommands(program);
addServiceCommands(program);
addSetupCommands(program);
addSimulationCommands(program);
addGatewayCommands(program);
addConsoleCommands(program);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : EXIT_FAILURE));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  } else {
    process.stderr.write(`faultline: ${messageOf(error)}\n`);
    process.exitCode = error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILURE;
  }
}
