import { formatTime, InputError, NS_PER_S, parseTime } from '#domain';
import { loadFeederModel } from '#files';
import { type Network, topologyOf } from '#network';
import { seededRandom } from '#numerics';
import {
  type Conditions,
  drawAsBuilt,
  drawInService,
  ERROR_RANGES,
  type FaultTruth,
  type Harmonic,
  randomArc,
  settleTaps,
  simulate,
  simulateBurst,
  type Simulation,
} from '#simulation';
import { printLines, printWarnings } from '../analysis/output.js';
import { breakersOf, eventsOf, faultOf } from './events-of.js';
import { withStateFlag } from './plant-state.js';
import { isBurst, isLive, type SimulateOptions } from './simulate-options.js';
import { writeSimulation } from './write-simulation.js';

const SAMPLED_VALUES_PER_CYCLE = 80;
const PULSE_RATE_HZ = 50_000;
const HIGHEST_HARMONIC = 50;
/** Packet captures and PMUs count seconds since 1970 in 32 bits. */
const LATEST_START_NS = parseTime('2100-01-01T00:00:00Z');

/** How long the record runs before and after the event, unless the flags say. */
function spanOf(options: SimulateOptions): [beforeS: number, afterS: number] {
  const { event, format, breaker } = options;
  if (isBurst(options)) return [0.0005, 0.002];
  if (event === 'pulse') return [0.16, 0.16];
  const streamed = isLive(options) || format !== 'comtrade';
  const slow = streamed || breaker !== undefined || ['motor', 'inrush', 'restrike'].includes(event);
  return [streamed ? 1 : 0.1, slow ? 0.8 : 0.2];
}

function harmonicsOf({ harmonics = [] }: SimulateOptions): Harmonic[] {
  return harmonics.map(([text, share]) => {
    const order = Number(text);
    if (Number.isInteger(order) && order >= 2 && order <= HIGHEST_HARMONIC) return { order, share };
    throw new InputError(`an order is a whole number from 2 to ${HIGHEST_HARMONIC}`, '--harmonics');
  });
}

function startOf({ start }: SimulateOptions): bigint {
  if (start === undefined) return BigInt(Math.floor(Date.now() / 1000)) * NS_PER_S;
  const startNs = parseTime(start);
  if (startNs < 0n || startNs >= LATEST_START_NS) throw new InputError('must lie in the years 1970 to 2099', '--start');
  return startNs;
}

type PlantConditions = Pick<Conditions, 'loading' | 'motors' | 'inverters' | 'recorders'>;

/** The feeder that is simulated, and the options with what was drawn for those that were not given. */
function realFeeder(
  model: Network,
  given: SimulateOptions,
): { network: Network; plant: PlantConditions; options: SimulateOptions } {
  const quality = given.modelQuality ?? (given.modelError ? 'typical' : undefined);
  const set = {
    loading: given.loading,
    motors: Object.fromEntries(given.motors ?? []),
    inverters: Object.fromEntries(given.inverters ?? []),
  };
  const inState = (network: Network, plant: PlantConditions): Network => {
    const stated = withStateFlag(network, given.state);
    return given.fixedTaps ? stated : settleTaps(stated, plant);
  };
  if (!quality) return { network: inState(model, set), plant: set, options: given };
  const random = seededRandom(given.seed);
  const built = drawAsBuilt(model, ERROR_RANGES[quality], random);
  const { network, conditions } = drawInService(built.network, ERROR_RANGES[quality], random, set);
  const { arcTimeConstantS: arcLag, arcGrowthPerS: arcGrowth } = randomArc(random);
  const transformers = given.fixedTaps ? built.network.transformers : network.transformers;
  return {
    network: inState({ ...network, transformers }, conditions),
    plant: { ...conditions, recorders: built.recorders },
    options: { arcLag, arcGrowth, ...given },
  };
}

function conditionsOf(
  network: Network,
  options: SimulateOptions,
  plant: PlantConditions,
  durationS: number,
): Conditions {
  const usualRateHz = options.format === 'sampled-values' ? SAMPLED_VALUES_PER_CYCLE * network.frequencyHz : undefined;
  const recorders = { ...plant.recorders };
  for (const [given, clockErrorS] of options.clockError ?? []) {
    const name = topologyOf(network).monitor(given)?.name ?? given;
    recorders[name] = { ...recorders[name], clockErrorS, synchronised: false };
  }
  return {
    ...plant,
    durationS,
    startNs: startOf(options),
    frequencyHz: options.frequency,
    harmonics: harmonicsOf(options),
    seed: options.seed,
    recorders,
    recorder: {
      rateHz: options.rate ?? (options.event === 'pulse' ? PULSE_RATE_HZ : usualRateHz),
      noise: options.noise,
      ctSaturationA: options.ctSaturation,
    },
  };
}

/** A flag that would do nothing is refused, since its user expects it to do something. */
function checkFlags(options: SimulateOptions): void {
  const { event, format } = options;
  const refuse = (reason: string, flags: (keyof SimulateOptions)[]): void => {
    const given = flags.find((flag) => options[flag] !== undefined);
    if (given) throw new InputError(reason, `--${given.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`);
  };
  const unsuited = `does not apply to --event ${event}`;
  if (!isLive(options) && options.out === undefined)
    throw new InputError('give --out FOLDER, or --url or --config to stream live');
  if (event !== 'fault') refuse(unsuited, ['evolve', 'breaker']);
  if (isBurst(options)) refuse(unsuited, ['arc', 'harmonics', 'ctSaturation', 'indicators', 'sags']);
  if (['capacitor', 'load', 'motor', 'inrush'].includes(event))
    refuse(unsuited, ['line', 'offset', 'type', 'resistance', 'arc', 'angle']);
  else refuse(unsuited, ['rating']);
  if (!options.arc && event !== 'strike') refuse('needs --arc', ['arcLag', 'arcGrowth']);
  if (event === 'pulse') refuse(unsuited, ['angle']);
  if (!isLive(options)) refuse('needs --url or --config', ['feederId']);
  if (format !== 'c37118') refuse('needs --format c37118', ['frames']);
  if (options.out === undefined) refuse('reports are written to files, so give --out too', ['indicators', 'sags']);
  if (format !== 'comtrade' && (isBurst(options) || event === 'pulse'))
    throw new InputError(unsuited, `--format ${format}`);
}

function run(model: Network, given: SimulateOptions): Simulation {
  const { network, plant, options } = realFeeder(model, given);
  const [usualBeforeS, usualAfterS] = spanOf(options);
  const { before: atS = usualBeforeS, after: afterS = usualAfterS } = options;
  const conditions = conditionsOf(network, options, plant, atS + afterS);
  if (!isBurst(options)) {
    return simulate(network, {
      ...conditions,
      events: eventsOf(network, options, atS),
      indicators: options.indicators,
      sagBuses: options.sags,
    });
  }
  const [monitor, ...stillOpen] = breakersOf(network);
  const reclose = options.event === 'reclose-burst' ? { monitor, stillOpen } : undefined;
  const { records, fault } = simulateBurst(network, { ...conditions, fault: faultOf(network, options, atS), reclose });
  return { records, faults: [fault], indicators: [], sags: [] };
}

function inWords({ type, resistanceOhm, line, offsetM = 0, bus, distanceM, inceptionNs }: FaultTruth): string {
  const place = line === undefined ? `at bus ${bus}` : `${offsetM.toFixed(1)} m along ${line}`;
  return `${type} fault of ${resistanceOhm} ohm ${place}, ${distanceM.toFixed(1)} m from the source, at ${formatTime(inceptionNs)}`;
}

export async function simulateCommand(options: SimulateOptions): Promise<void> {
  checkFlags(options);
  const { network, warnings } = await loadFeederModel(options.feeder);
  printWarnings(warnings);
  if (options.event !== 'pulse' && network.monitors.every(({ element }) => element.kind === 'injector')) {
    throw new InputError(
      'only an injector watches this model, so give --event pulse, or add a Monitor on a line',
      options.feeder,
    );
  }
  const simulation = run(network, options);
  if (['fault', 'strike', 'restrike'].includes(options.event) && simulation.faults.length === 0) {
    printWarnings(['the fault never struck: the voltage stayed below that of the arc, or the record ended first']);
  }
  printLines(simulation.faults.map(inWords));
  if (options.out !== undefined)
    printLines([
      `Wrote ${(await writeSimulation(options.out, simulation, network, options)).join(', ')} in ${options.out}`,
    ]);
  if (isLive(options))
    printLines([`Streamed to ${await (await import('./stream-live.js')).streamLive(simulation, network, options)}`]);
}
