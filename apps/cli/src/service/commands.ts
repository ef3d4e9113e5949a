import { type Command, Option } from 'commander';
import type { DeadLetterOptions } from './dead-letters.js';
import type { ReplayOptions } from './replay.js';
import type { ServeOptions } from './serve.js';

const CONFIG_OPTION = [
  '--config <file>',
  'the YAML or JSON file that describes the fleet (default: $FAULTLINE_CONFIG)',
] as const;

export function addServiceCommands(program: Command): void {
  program
    .command('serve')
    .description('watch a fleet of feeders, and print each located fault')
    .addOption(new Option('--demo', 'run a simulated fleet').conflicts('config'))
    .option(...CONFIG_OPTION)
    .option('--port <number>', 'the HTTP port; 0 takes any free one (default: 8080)')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--data <folder>', 'where databases are kept (default: faultline-data)')
    .option('--apps <names>', 'run only these, with commas between: gateway, detector, locator, historian, console')
    .action(async (options: ServeOptions) => (await import('./serve.js')).serve(options));

  program
    .command('replay')
    .description('send records into a running service: through Kafka if it uses that, and otherwise over HTTP')
    .argument('<records...>', '[MONITOR=]PATH of a record, a folder or a zip')
    .option(...CONFIG_OPTION)
    .option('--feeder <id>', 'the feeder that the records are from, where there are several')
    .option('--channels <map>', '[MONITOR:]VA=1,VB=2,... as for locate', (map, maps: string[] | undefined) => [
      ...(maps ?? []),
      map,
    ])
    .addOption(
      new Option('--speed <speed>', 'real skips long pauses between records').choices(['real', 'full']).default('full'),
    )
    .option('--archive', 'the records are history: locate and log their faults, but open no incident and send no alert')
    .option('--now', 'move the records in time so that the first starts now')
    .option('--port <number>', "the service's port, where it is not the configured one")
    .option('--url <url>', "the service's address; a token with the ingest role goes in $FAULTLINE_TOKEN")
    .action(async (records: string[], options: ReplayOptions) =>
      (await import('./replay.js')).replay(records, options),
    );

  program
    .command('dead-letters')
    .description('list the messages that could not be used, or send them again')
    .argument('[ids...]', 'only these; with --json their bytes are shown too')
    .option(...CONFIG_OPTION)
    .option('--data <folder>', "an embedded service's data folder, where it is not the configured one")
    .option('--topic <name>', 'only those of this topic')
    .option('--resend', 'put them back on their topics')
    .option('--json', 'answer in JSON')
    .action(async (ids: string[], options: DeadLetterOptions) =>
      (await import('./dead-letters.js')).deadLetters(ids, options),
    );
}
