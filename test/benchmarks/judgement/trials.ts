// Each trial draws one kind of event, and says what the detector has to make of it.
import { type Disturbance, type FaultType, type Place, faultedPhases, secondsBetween } from '#domain';
import type { Line } from '#network';
import type { Random } from '#numerics';
import {
  type Fault,
  type FaultTruth,
  type Recorder,
  type ScenarioEvent,
  type Switching,
  recloserOperations,
  typesOn,
} from '#simulation';

export interface Stage {
  random: Random;
  line: Line;
  site: Place;
  /** Behind the monitor. */
  upstream: Fault['site'];
  atS: number;
  cycleS: number;
  sampleS: number;
  phaseVolts: number;
  loadA: number;
  /** The RMS current that a fault draws through the monitor. */
  currentOf(fault: Fault): number;
}

export interface Trial {
  events: ScenarioEvent[];
  durationS: number;
  recorder?: Recorder;
  /** The detector gets a PMU's frames in place of the samples. */
  framesPerS?: number;
  passes(found: Disturbance[], truths: FaultTruth[]): boolean;
}

export function logUniform(random: Random, low: number, high: number): number {
  return Math.exp(random.uniform(Math.log(low), Math.log(high)));
}

const TO_GROUND: FaultType[] = ['AG', 'BG', 'CG'];
/** A balanced fault sends no current to ground, so nothing tells ABCG from ABC. */
const named = (type?: FaultType): string | undefined => type?.replace('ABCG', 'ABC');
const courseOf = ({ segments }: Disturbance): string => segments.map(({ state, type }) => named(type) ?? state).join();

function faultOn({ random, line, site, atS }: Stage, mostOhm: number, types?: FaultType[]): Fault {
  const type = random.pick(typesOn(line, types));
  const arcVolts = random.uniform() < 0.4 ? random.uniform(300, 1200) : 0;
  return { kind: 'fault', atS, site, type, resistanceOhm: logUniform(random, 0.1, mostOhm), arcVolts };
}

/** One fault ahead, of the true type, dated within 2 ms and a sample unless `withinS` says otherwise. */
function isFault(
  stage: Stage,
  holds: (found: Disturbance, truths: FaultTruth[]) => boolean,
  withinS = 0.002 + stage.sampleS,
): Trial['passes'] {
  return ([found, ...others], truths) =>
    found?.nature === 'fault' &&
    others.length === 0 &&
    found.direction === 'forward' &&
    named(found.type) === named(truths[0].type) &&
    Math.abs(secondsBetween(truths[0].inceptionNs, found.inceptionNs)) < withinS &&
    holds(found, truths);
}

function lasting(stage: Stage, fault: Fault): Trial {
  const passes = isFault(stage, ({ segments, defects }) => segments.length === 1 && defects.length === 0);
  return { events: [fault], durationS: 0.3, passes };
}

function behind(stage: Stage, fault: Fault): Trial {
  const events = [{ ...fault, site: stage.upstream, durationS: stage.random.pick([0.06, 0.08, 1]) }];
  const isBehind = ({ nature, direction }: Disturbance): boolean =>
    nature === 'fault' ? direction === 'reverse' : direction !== 'forward';
  return { events, durationS: 0.4, passes: (found) => found.every(isBehind) };
}

function strike(stage: Stage): Trial {
  const { random, cycleS } = stage;
  const onWaveDeg = random.pick([0, 180]) + random.uniform(60, 125);
  const durationS = random.pick([0.1, 0.1, 0.6, 1.3, 2.6]) * cycleS;
  const fault = { ...faultOn(stage, 10, TO_GROUND), arcVolts: random.uniform(300, 1200), onWaveDeg, durationS };
  return { events: [fault], durationS: 0.6, passes: isFault(stage, ({ selfClearing }) => selfClearing) };
}

/** @param shares The device's rating, as shares of the feeder's load. */
function harmless(kind: Switching['kind'], ...shares: [number, number]): (stage: Stage) => Trial {
  return ({ random, line, atS, phaseVolts, loadA }) => {
    const ratingVa = (line.phases.length === 3 ? 3 : 0.3) * phaseVolts * loadA * random.uniform(...shares);
    const events = [{ kind, atS, bus: line.bus2, ratingVa }];
    return {
      events,
      durationS: kind === 'motor' ? 0.9 : 0.4,
      passes: (found) => found.every(({ nature }) => nature !== 'fault'),
    };
  };
}

function distorted(cause: 'saturation' | 'clipping'): (stage: Stage) => Trial {
  return (stage) => {
    const fault = faultOn(stage, 3);
    const limitA = stage.currentOf(fault) * stage.random.uniform(0.35, 0.9);
    const recorder = cause === 'saturation' ? { ctSaturationA: limitA } : { clipA: Math.SQRT2 * limitA };
    const passes = isFault(stage, ({ defects }) => defects.some((defect) => defect.cause === cause));
    return { events: [fault], durationS: 0.25, recorder, passes };
  };
}

export const EARTHED_TRIALS: Record<string, (stage: Stage) => Trial> = {
  fault: (stage) => lasting(stage, faultOn(stage, 100)),
  strike,
  evolving: (stage) => {
    const first = faultOn(stage, 20, TO_GROUND);
    const others = typesOn(stage.line, TO_GROUND).filter((type) => type !== first.type);
    if (others.length === 0) return lasting(stage, first);
    const second = {
      ...first,
      type: stage.random.pick(others),
      atS: stage.atS + stage.random.uniform(1.2, 4) * stage.cycleS,
    };
    const passes = isFault(
      stage,
      ({ segments }) => segments.length === 2 && faultedPhases(segments[1].type!).length === 2,
    );
    return { events: [first, second], durationS: 0.32, passes };
  },
  reclosing: (stage) => {
    const lockout = stage.random.uniform() < 0.5;
    const fault = { ...faultOn(stage, 20), durationS: lockout ? undefined : 0.15 };
    const tripAfterS = stage.random.uniform(0.04, 0.1);
    const operations = recloserOperations({ faultAtS: stage.atS, tripAfterS, deadTimesS: [0.25], lockout });
    const course = `${named(fault.type)},open,${lockout ? `${named(fault.type)},open` : 'healthy'}`;
    return {
      events: [fault, ...operations],
      durationS: 0.7,
      passes: isFault(stage, (found) => courseOf(found) === course),
    };
  },
  frames: (stage) => {
    const framesPerS = stage.random.pick([10, 25, 30, 50, 60, 100, 120]);
    const fault = { ...faultOn(stage, 50), atS: stage.atS + 0.3 };
    const events: ScenarioEvent[] = [fault, { kind: 'trip', atS: fault.atS + Math.max(0.08, 2.2 / framesPerS) }];
    const passes = isFault(stage, (found) => courseOf(found) === `${named(fault.type)},open`, 0.006 + 1 / framesPerS);
    return { events, durationS: 0.6 + 4.5 / framesPerS, framesPerS, passes };
  },
  arcing: (stage) => {
    const { random, phaseVolts, loadA } = stage;
    const arcVolts = phaseVolts * random.uniform(0.25, 0.7);
    const resistanceOhm = (phaseVolts - 0.8 * arcVolts) / (loadA * random.uniform(0.08, 0.5));
    const fault = { ...faultOn(stage, 1, TO_GROUND), arcVolts, resistanceOhm, arcScatter: random.uniform(0.03, 0.15) };
    return {
      events: [fault],
      durationS: 0.6,
      passes: isFault(stage, ({ highImpedance }) => highImpedance, stage.cycleS),
    };
  },
  saturation: distorted('saturation'),
  clipping: distorted('clipping'),
  upstream: (stage) => behind(stage, faultOn(stage, 30)),
  capacitor: harmless('capacitor', 0.1, 0.5),
  load: harmless('load', 0.1, 0.6),
  motor: harmless('motor', 0.03, 0.2),
  inrush: harmless('inrush', 0.1, 1.5),
};

export const UNEARTHED_TRIALS: Record<string, (stage: Stage) => Trial> = {
  'earth fault': (stage) => lasting(stage, faultOn(stage, 1000, TO_GROUND)),
  'earth strike': strike,
  'earth fault upstream': (stage) => behind(stage, faultOn(stage, 1000, TO_GROUND)),
};
