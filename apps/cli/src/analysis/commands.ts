import { Option, type Command } from 'commander';

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function channelsOption(): Option {
  const description =
    'channels by number or name, as in VA=1,VB=2,VC=3,IA=-4*600/5,IB=5+8,IC=6; repeat with MONITOR: in front';
  return new Option('--channels <[MONITOR:]MAP>', description).argParser(repeated);
}

export function addAnalysisCommands(program: Command): void {
  program
    .command('inspect')
    .description('show what a record or a model holds')
    .argument('<file>', 'a COMTRADE or CSV record, a zip or folder of them, an OpenDSS file or a table of sections')
    .option('--json', 'print JSON')
    .action(async (file: string, options: { json?: boolean }) => (await import('./inspect.js')).inspect(file, options));
}
