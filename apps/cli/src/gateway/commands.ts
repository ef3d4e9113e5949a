import type { Command } from 'commander';
import type { ProbeOptions } from './probe.js';

export function addGatewayCommands(program: Command): void {
  program
    .command('probe')
    .description('list the stations and channels of a PMU, or of the C37.118 and Sampled Values in a capture')
    .argument('<source>', 'tcp://HOST:PORT, udp://HOST:PORT, a pcap or pcapng file, or - for standard input')
    .option('--id-code <number>', "the stream's IDCODE, which a device needs before it answers")
    .option('--listen <address>', 'udp://HOST:PORT, where the device sends its data')
    .option('--cfg3', 'ask for CFG-3 first')
    .option('--json', 'print JSON')
    .action(async (source: string, options: ProbeOptions) => (await import('./probe.js')).probe(source, options));
}
