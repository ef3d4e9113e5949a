import { type FaultType, InputError } from '#domain';
import { type Bus, type Network, topologyOf } from '#network';
import { seededRandom } from '#numerics';
import {
  type Fault,
  faultableLines,
  placeAlong,
  recloserOperations,
  type ScenarioEvent,
  type Site,
  typesOn,
} from '#simulation';
import type { SimulateOptions } from './simulate-options.js';

const TRIP_AFTER_CYCLES = 6;
const DEAD_TIME_S = 0.3;
const EVOLVE_AFTER_CYCLES = 3;
/** Long enough to get past the ringing, so that the strike ends at the power-frequency zero. */
const STRIKE_CYCLES = 0.2;
const STRIKE_ARC_SHARE = 0.03;
/** Assumed: a damaged joint goes out at a zero of its charging current, and then holds less than the phase's peak. */
const RESTRIKE = { shareOfPeak: 0.7, burnS: 0.001 };
const PULSE = { peakA: 6, widthS: 0.001, faultOhm: 0.02 };
const FAULT_OHM = 5;
const ON_WAVE_DEG = 80;
const RATING_KVA = 500;

function busNamed({ buses }: Network, wanted: string): Bus | undefined {
  return buses.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
}

export function peakVolts(network: Network, busName: string): number {
  return Math.SQRT2 * (busNamed(network, busName)?.nominalVolts ?? 0);
}

function siteOf(
  network: Network,
  { bus, line: name, offset, type, seed }: SimulateOptions,
): { site: Site; type: FaultType; nearBus: string } {
  if (bus !== undefined) {
    const name = busNamed(network, bus)?.name;
    const feeding = network.lines.find(({ bus2 }) => bus2 === name);
    return { site: { bus }, type: type ?? (feeding ? typesOn(feeding)[0] : 'AG'), nearBus: bus };
  }
  if (name === undefined) {
    if (offset !== undefined) throw new InputError('needs --line', '--offset');
    const lines = faultableLines(network).filter((line) => !type || typesOn(line).includes(type));
    if (lines.length === 0) throw new InputError('no line has these phases', '--type');
    const { on, ...site } = placeAlong(lines, seededRandom(seed).uniform());
    return { site, type: type ?? typesOn(on)[0], nearBus: on.bus1 };
  }
  const line = topologyOf(network).line(name);
  if (!line) throw new InputError(`the model has no line "${name}"`, '--line');
  return {
    site: { line: line.name, offsetM: offset ?? line.lengthM / 2 },
    type: type ?? typesOn(line)[0],
    nearBus: line.bus1,
  };
}

export function faultOf(network: Network, options: SimulateOptions, atS: number): Fault {
  const { site, type, nearBus } = siteOf(network, options);
  const fault: Fault = {
    kind: 'fault',
    atS,
    site,
    type,
    resistanceOhm: options.resistance ?? FAULT_OHM,
    arcVolts: options.arc,
    arcTimeConstantS: options.arcLag,
    arcGrowthPerS: options.arcGrowth,
    onWaveDeg: options.angle ?? ON_WAVE_DEG,
  };
  if (options.event === 'restrike') {
    const volts = RESTRIKE.shareOfPeak * peakVolts(network, nearBus);
    return { ...fault, restrike: { volts, burnS: RESTRIKE.burnS } };
  }
  if (options.event !== 'strike') return fault;
  const arcVolts = options.arc ?? STRIKE_ARC_SHARE * peakVolts(network, nearBus);
  return { ...fault, arcVolts, durationS: STRIKE_CYCLES / network.frequencyHz };
}

/** The monitors at a source's bus stand for breakers; the first monitor does where there is none. */
export function breakersOf({ monitors, sources }: Network): string[] {
  const atSources = monitors.filter(
    ({ bus, element }) => element.kind !== 'injector' && sources.some((source) => source.bus === bus),
  );
  return (atSources.length > 0 ? atSources : monitors.slice(0, 1)).map(({ name }) => name);
}

function faultEvents(network: Network, options: SimulateOptions, atS: number): ScenarioEvent[] {
  const { breaker, evolve } = options;
  const tripAfterS = TRIP_AFTER_CYCLES / network.frequencyHz;
  const first = faultOf(network, options, atS);
  const faults = evolve
    ? [first, { ...first, type: evolve, atS: atS + EVOLVE_AFTER_CYCLES / network.frequencyHz }]
    : [first];
  if (!breaker) return faults;
  const sequence = {
    faultAtS: atS,
    tripAfterS,
    deadTimesS: breaker === 'trip' ? [] : [DEAD_TIME_S],
    lockout: breaker !== 'reclose',
  };
  const durationS = breaker === 'reclose' ? tripAfterS + DEAD_TIME_S / 3 : Infinity;
  return [
    ...faults.map((fault) => ({ durationS, ...fault })),
    ...breakersOf(network).flatMap((monitor) => recloserOperations({ ...sequence, monitor })),
  ];
}

export function eventsOf(network: Network, options: SimulateOptions, atS: number): ScenarioEvent[] {
  const { event, bus, line } = options;
  switch (event) {
    case 'capacitor':
    case 'load':
    case 'motor':
    case 'inrush':
      if (bus === undefined) throw new InputError(`--event ${event} needs --bus`);
      return [{ kind: event, atS, bus, ratingVa: 1000 * (options.rating ?? RATING_KVA) }];
    case 'pulse': {
      const pulse = { kind: 'pulse', atS, peakA: PULSE.peakA, widthS: PULSE.widthS } as const;
      if (line === undefined && bus === undefined) return [pulse];
      return [pulse, { ...faultOf(network, { resistance: PULSE.faultOhm, ...options }, 0), onWaveDeg: undefined }];
    }
    default:
      return faultEvents(network, options, atS);
  }
}
