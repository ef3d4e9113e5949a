import { type FaultEvent, type FaultType, InputError, type Place } from '#domain';
import { type Line, type Network, topologyOf } from '#network';
import { type Random, seededRandom } from '#numerics';
import {
  type Fault,
  faultableLines,
  perturbNetwork,
  placeAlong,
  randomType,
  simulate,
  simulateBurst,
  type Simulation,
  typesOn,
} from '#simulation';
import { peakVolts } from '../events-of.js';
import { observe, type Observer } from '../observe.js';

export interface Sweep extends Observer {
  faults: number;
  types?: FaultType[];
  highestOhm: number;
  highestArcVolts?: number;
  indicators?: string[];
  sags?: string[];
  rateHz?: number;
  noise?: number;
  bursts?: boolean;
  seed: number;
}

/** One simulated fault, and what became of it. */
export interface Trial extends Place {
  distanceM: number;
  type: FaultType;
  resistanceOhm: number;
  arcVolts: number;
  /** Why there is no place to compare. */
  failure?: string;
  reportedType?: FaultType;
  reportedLine?: string;
  /** Of the distance from the source; positive when the answer is too far out. */
  errorM?: number;
  halfWidthM?: number;
  withinInterval?: boolean;
  /** Absent for a method that yields only a distance. */
  rightBranch?: boolean;
  probability?: number;
}

const ARC_SHARE_OF_PEAK = 0.05;
const ARCING_SHARE = 2 / 3;
const CYCLES = { before: 5, after: 6 };
/** A PMU needs several frames on either side of the inception. */
const PMU_SPAN_S = { before: 1, after: 0.45 };
/** A burst lasts for three passes of the longest way at half the speed of light. */
const BURST_S_PER_M = 3 / 1.5e8;
const BURST_BEFORE_S = 200e-6;

function drawFault(sweep: Sweep, line: Line, site: Place, random: Random): Omit<Fault, 'atS'> {
  const { network, types, highestOhm, highestArcVolts = ARC_SHARE_OF_PEAK * peakVolts(network, line.bus1) } = sweep;
  const arcs = random.uniform() < ARCING_SHARE && !sweep.bursts;
  return {
    kind: 'fault',
    site,
    type: types ? random.pick(typesOn(line, types)) : randomType(line, random),
    resistanceOhm: highestOhm * 10 ** random.uniform(-2, 0),
    arcVolts: arcs ? highestArcVolts * random.uniform(0.25, 1) : 0,
    onWaveDeg: random.pick([0, 180]) + random.uniform(30, 150),
  };
}

function simulateTrial(
  sweep: Sweep,
  fault: Omit<Fault, 'atS'>,
  random: Random,
): Pick<Simulation, 'records'> & Partial<Simulation> {
  const { network, priors, rateHz, noise } = sweep;
  const seed = Math.floor(random.uniform(0, 2 ** 31));
  const varies = priors.load > 0;
  const recorder = { rateHz, noise, gainError: priors.sensorGain };
  const recorders = Object.fromEntries(
    network.monitors.map(({ name }) => [name, { clockErrorS: priors.clockS * random.normal() }]),
  );
  const loading = varies ? random.uniform(0.5, 1.1) : 1;
  if (sweep.bursts) {
    const farthestM = [...topologyOf(network).fromSource.distanceM.values()].reduce((a, b) => Math.max(a, b));
    // A wave's speed is set by the dielectric, so of all the model's errors only that of length reaches it.
    const real = perturbNetwork(network, { ...priors, impedance: 0, capacitance: 0 }, seed);
    const durationS = 2 * BURST_BEFORE_S + BURST_S_PER_M * farthestM;
    return simulateBurst(real, {
      durationS,
      fault: { ...fault, atS: BURST_BEFORE_S },
      recorder,
      recorders,
      loading,
      seed,
    });
  }
  const cycleS = 1 / network.frequencyHz;
  const { before, after } = sweep.framesPerS
    ? PMU_SPAN_S
    : { before: CYCLES.before * cycleS, after: CYCLES.after * cycleS };
  return simulate(perturbNetwork(network, priors, seed), {
    durationS: before + after,
    events: [{ ...fault, atS: before }],
    frequencyHz: network.frequencyHz + (varies ? random.uniform(-0.05, 0.05) : 0),
    harmonics: varies ? [5, 7].map((order) => ({ order, share: random.uniform(0, 0.015) })) : [],
    recorder,
    recorders,
    indicators: sweep.indicators,
    sagBuses: sweep.sags,
    loading,
    seed,
  });
}

function judge(network: Network, site: Place, events: readonly FaultEvent[]): Partial<Trial> {
  const faults = events.filter(({ kind }) => kind === 'fault');
  if (faults.length > 1) return { failure: `reported as ${faults.length} faults` };
  if (faults.length === 0)
    return { failure: events.length === 0 ? 'not detected' : `taken for ${events[0].cause ?? events[0].kind}` };
  const [{ type: reportedType, location, reason }] = faults;
  if (!location) return { reportedType, failure: `not located: ${reason}` };

  const topology = topologyOf(network);
  const trueM = topology.distanceM(site);
  const { line, offsetM = 0, distanceM, intervalM, probability } = location;
  const errorM = distanceM - trueM;
  // On the right branch one place lies on the way to the other, so they are no farther apart than their distances.
  const apartM = line === undefined ? undefined : topology.measureFrom(site)({ line, offsetM });
  return {
    reportedType,
    reportedLine: line,
    errorM,
    halfWidthM: (intervalM[1] - intervalM[0]) / 2,
    withinInterval: intervalM[0] <= trueM && trueM <= intervalM[1],
    rightBranch: apartM === undefined ? undefined : apartM <= Math.abs(errorM) + 1,
    probability,
  };
}

/** One fault in each equal share of the feeder's length, each on a fresh draw of the model's errors. */
export function* trials(sweep: Sweep): Generator<Trial> {
  const { network, faults, types } = sweep;
  const lines = faultableLines(network).filter((line) => typesOn(line, types).length > 0);
  if (lines.length === 0) throw new InputError('no line has these phases', '--types');
  const random = seededRandom(sweep.seed);
  for (let index = 0; index < faults; index++) {
    const { on, ...site } = placeAlong(lines, (index + random.uniform()) / faults);
    const fault = drawFault(sweep, on, site, random);
    const { type, resistanceOhm, arcVolts = 0 } = fault;
    const events = observe(simulateTrial(sweep, fault, random), sweep);
    yield {
      ...site,
      distanceM: topologyOf(network).distanceM(site),
      type,
      resistanceOhm,
      arcVolts,
      ...judge(network, site, events),
    };
  }
}
