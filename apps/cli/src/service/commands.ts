import { type Command, Option } from 'commander';
import type { ServeOptions } from './serve.js';

export function addServiceCommands(program: Command): void {
  program
    .command('serve')
    .description('watch a fleet of feeders, and print each located fault')
    .addOption(new Option('--demo', 'run a simulated fleet').conflicts('config'))
    .option('--config <file>', 'the YAML or JSON file that describes the fleet (default: $FAULTLINE_CONFIG)')
    .option('--port <number>', 'the HTTP port; 0 takes any free one (default: 8080)')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--data <folder>', 'where databases are kept (default: faultline-data)')
    .option('--apps <names>', 'run only these, with commas between: gateway, detector, locator, historian, console')
    .action(async (options: ServeOptions) => (await import('./serve.js')).serve(options));
}
