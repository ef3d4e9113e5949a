import { type Command, Option } from 'commander';
import { MODEL_QUALITIES } from '#domain';
import { modelQualityOption } from '../analysis/commands.js';
import { faultType, integerIn, inverterSetting, listOf, names, numberIn, prior, setting } from './flags.js';
import { BREAKER_CHOICES, EVENT_CHOICES, FORMAT_CHOICES, type SimulateOptions } from './simulate-options.js';
import type { StudyOptions } from './study/study.js';

const MODEL = ['--feeder <model>', 'a model of any format that inspect reads'] as const;
const SEED = ['--seed <number>', 'the same seed gives the same result', integerIn(0, 2 ** 31 - 1), 1] as const;
const RATE = [
  '--rate <hertz>',
  'samples a second (default: 128 a cycle; 2 MHz for a burst)',
  numberIn(400, 2e7),
] as const;
const NOISE = [
  '--noise <share>',
  "as a share of the signal's RMS (default: 0.0003; 0.001 for a burst)",
  numberIn(0, 1),
] as const;
const INDICATORS = ['--indicators <lines>', 'lines with a fault indicator, with commas between', names] as const;
const SAGS = ['--sags <buses>', 'buses with a voltage sensor, with commas between', names] as const;

function addSimulate(program: Command): void {
  program
    .command('simulate')
    .description('simulate a fault or another event on a feeder, into files or a running service')
    .requiredOption(...MODEL)
    .optionsGroup('What happens:')
    .addOption(new Option('--event <kind>', 'what to simulate').choices(EVENT_CHOICES).default('fault'))
    .option('--line <name>', 'the faulted line (default: any, by the seed)')
    .option('--offset <metres>', "from the line's bus1 (default: its middle)", numberIn(0, 1e7))
    .addOption(
      new Option('--bus <name>', 'where a device is switched on, or a faulted bus').conflicts(['line', 'offset']),
    )
    .option('--type <type>', 'AG, BC, CAG, ABC and so on (default: the first phase to ground)', faultType)
    .option('--resistance <ohms>', 'of the fault (default: 5; 0.02 under a pulse)', numberIn(0, 1e6))
    .option('--arc <volts>', 'the arc voltage (default: none; 3 % of the peak for a strike)', numberIn(0, 1e6))
    .option('--arc-lag <seconds>', "the time constant of the arc's conductance (default: none)", numberIn(1e-5, 0.01))
    .option('--arc-growth <rate>', 'the arc lengthens by this multiple of itself each second', numberIn(0, 1000))
    .option(
      '--angle <degrees>',
      "of the voltage at the fault's inception; 90 is its peak (default: 80)",
      numberIn(0, 360),
    )
    .option('--evolve <type>', 'a second fault at the same place, three cycles later', faultType)
    .addOption(new Option('--breaker <action>', 'what the breakers at the monitors do').choices(BREAKER_CHOICES))
    .option('--rating <kva>', 'of the capacitor, load, motor or transformer (default: 500)', numberIn(0.001, 1e7))
    .optionsGroup('Conditions:')
    .option('--frequency <hertz>', "the supply's (default: nominal)", numberIn(10, 500))
    .option('--harmonics <list>', 'shares of the supply voltage, as 5=0.02,7=0.01', listOf(setting(0, 0.5)))
    .option('--loading <share>', 'multiplies every load', numberIn(0, 10))
    .option('--motors <list>', "the part of a bus's three-phase load that is motors, as 844=0.4", listOf(setting(0, 1)))
    .option(
      '--inverters <list>',
      'support, hold or cease in a dip, as PV1=cease (default: support)',
      listOf(inverterSetting),
    )
    .option(
      '--state <list>',
      'taps, banks, outputs and coils, as reg1.tapStep=4,C1.bankIn=0',
      listOf(setting(-1e3, 1e10)),
    )
    .option('--fixed-taps', 'leave the taps where the model has them (by default regulators follow their controls)')
    .addOption(
      new Option(
        '--model-quality <quality>',
        'make the feeder, its state, its arcs and its sensors differ from the model',
      ).choices(MODEL_QUALITIES),
    )
    .option('--model-error', 'the same as --model-quality typical')
    .option(...SEED)
    .optionsGroup('Sensors:')
    .option(...RATE)
    .option(...NOISE)
    .option('--before <seconds>', 'recorded before the event', numberIn(0, 60))
    .option('--after <seconds>', 'recorded after it', numberIn(1e-6, 60))
    .option('--start <time>', 'of the first sample, in ISO 8601 (default: now)')
    .option('--clock-error <list>', 'seconds that clocks are ahead, as END=2.5', listOf(setting(-86_400, 86_400)))
    .option('--ct-saturation <amperes>', 'the RMS current at which the CTs begin to saturate', numberIn(1, 1e7))
    .option(...INDICATORS)
    .option(...SAGS)
    .optionsGroup('Output:')
    .option('--out <folder>', 'write the records and truth.json there')
    .addOption(new Option('--format <format>', 'c37118 is PMU frames').choices(FORMAT_CHOICES).default('comtrade'))
    .option('--frames <number>', 'PMU frames a second (default: one a cycle)', integerIn(1, 240))
    .option('--url <url>', 'stream live into this service; a token with the ingest role goes in $FAULTLINE_TOKEN')
    .option('--config <file>', 'stream live into the service with this configuration, through Kafka if it uses that')
    .option(
      '--feeder-id <id>',
      "the feeder's id in that service (default: the one with this model in --config, or the circuit's name)",
    )
    .action(async (options: SimulateOptions) => (await import('./simulate.js')).simulateCommand(options));
}

function addStudy(program: Command): void {
  program
    .command('study')
    .description('sweep simulated faults over a feeder, and report the error to expect with its monitors')
    .requiredOption(...MODEL)
    .option('--faults <number>', 'how many, spread evenly over the lines', integerIn(1, 10_000), 60)
    .option('--types <list>', 'such as AG,BC (default: all, most of them one phase to ground)', listOf(faultType))
    .option('--resistance <ohms>', 'the highest; each fault has 1 to 100 % of it', numberIn(0, 1e6), 20)
    .option('--arc <volts>', 'the highest arc voltage (default: 5 % of the peak voltage)', numberIn(0, 1e6))
    .option('--monitors <names>', "use only these of the model's monitors", names)
    .option(...INDICATORS)
    .option(...SAGS)
    .option(...RATE)
    .option(...NOISE)
    .addOption(
      new Option('--pmu <frames>', 'the monitors send only this many phasor frames a second').argParser(
        integerIn(10, 120),
      ),
    )
    .addOption(
      new Option('--bursts', 'the monitors record travelling waves').conflicts(['pmu', 'indicators', 'sags', 'arc']),
    )
    .option('--method <name>', "take this method's answer in place of the best of all")
    .option('--exact-model', 'the feeder is just as its model says')
    .addOption(modelQualityOption())
    .option('--priors <list>', "other sizes of error, named as in a feeder's configuration: clockS=1e-7", listOf(prior))
    .option(...SEED)
    .option('--plot <file>', 'draw the result as SVG')
    .option('--json', 'print JSON, with every fault')
    .action(async (options: StudyOptions) => (await import('./study/study.js')).study(options));
}

export function addSimulationCommands(program: Command): void {
  addSimulate(program);
  addStudy(program);
}
