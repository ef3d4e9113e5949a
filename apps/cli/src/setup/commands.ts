import type { Command } from 'commander';
import { channelsOption } from '../analysis/commands.js';
import type { CheckOptions } from './check.js';
import type { InitOptions } from './init.js';

export function addSetupCommands(program: Command): void {
  program
    .command('init')
    .description('write a starting configuration from feeder models')
    .argument('[models...]', 'models of feeders or of whole substations')
    .option('--feeder <model>', 'the same as naming the model')
    .option('--out <file>', 'where to write it; - for standard output', 'faultline.yaml')
    .option('--force', 'replace the file if it exists')
    .action(async (models: string[], options: InitOptions) => (await import('./init.js')).init(models, options));

  program
    .command('check')
    .description('check a configuration, and the wiring that a healthy record shows; exits with 1 on a problem')
    .argument('[records...]', 'records that start with healthy load, each as [MONITOR=]PATH')
    .option('--config <file>', 'the configuration, with its models and channel maps')
    .option('--feeder <id or model>', "with --config, the records' feeder; without, a model file")
    .addOption(channelsOption())
    .option('--json', 'print JSON')
    .action(async (records: string[], options: CheckOptions) => (await import('./check.js')).check(records, options));
}
