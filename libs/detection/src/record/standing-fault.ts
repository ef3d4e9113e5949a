// Faults that a record shows without a healthy state to set them against: one that is there from the first cycles, and
// one that grows.
import { type FaultType, type Segment, type WaveformCapture, faultedPhases, isOnAt, sampleTimeNs } from '#domain';
import { ZERO, abs, arg, div, sub } from '#numerics';
import {
  type Change,
  DEAD_FRACTION,
  alignedChange,
  differences,
  isThreePhase,
  voltageStep,
} from '../classify/change.js';
import { type FaultClassification, classify } from '../classify/classification.js';
import { SAG_DIP } from '../classify/fault-current.js';
import { describeStep } from '../classify/current-step.js';
import { type Direction, directionOf } from '../classify/direction.js';
import { earthFault } from '../classify/earth-fault.js';
import type { MonitorContext } from '../output.js';
import { type Snapshot, largest } from '../quantities.js';
import { type DetectorSettings, isEnergised } from '../settings.js';
import { balancedPart, unloadedState } from './balanced.js';
import { type PhasorTrack, STEPS_PER_CYCLE, stepIn } from './phasor-track.js';
import { ARMED_CYCLES, findEarlyFault } from './pre-existing-fault.js';
import { trackCapture } from './track-capture.js';

interface Found {
  fault: FaultClassification;
  change: Change;
  direction: Direction;
  /** The sample at which the fault is first seen, and the step from which it is followed. */
  inception: number;
  settledStep: number;
  grows?: boolean;
}

/** A coil-earthed network may stand at a displacement of some per cent without a fault, so this exceeds `MIN_SHIFT`. */
const MIN_STANDING_SHIFT = 0.2;
/** A blown fuse or a wrong ratio on one VT gives as much negative sequence as zero sequence. An earth fault gives none. */
const MAX_NEGATIVE_OVER_ZERO = 0.25;
/** Of the rated load: more than cold load or a wrong CT tap gives. */
const BEYOND_LOAD = 3;
/** A tree's current has no inductance but the line's. */
const TREE_ANGLES_RAD = [-0.6, 1.05];
/** A load comes on at a stroke. No two cycles of a growing fault hold this much of its growth. */
const MAX_GROWTH_FRACTION = 0.7;
/** A relay that then trips has seen more than the record's start shows, so this much of the pickup is enough. */
const TRIPPED_PICKUP_FRACTION = 0.25;
/** Larger changes than these from one cycle to the next end the growth. */
const ABRUPT = { volts: 0.02, amps: 0.25 };
/** The phasors' noise, as a fraction of the largest current. */
const NOISE_FRACTION = 0.002;

/** On a network without a solid earth the neutral is shifted, while the line voltages are balanced. */
function standingEarthFault(track: PhasorTrack, settings: DetectorSettings, from: number): Found | undefined {
  const changeAt = (step: number): Change | undefined => {
    const during = track.at(step);
    if (!during.volts || !isThreePhase(during.volts) || !during.residualVolts) return undefined;
    const { phases, opposite } = balancedPart(during.volts);
    const [shiftVolts, phaseVolts] = [abs(during.residualVolts) / 3, abs(phases[0])];
    const isShifted = shiftVolts > MIN_STANDING_SHIFT * phaseVolts && opposite < MAX_NEGATIVE_OVER_ZERO * shiftVolts;
    if (!isShifted || opposite > SAG_DIP * phaseVolts || !isEnergised(settings, phaseVolts)) return undefined;
    return {
      before: { ...during, volts: phases, residualVolts: ZERO, residualAmps: during.residualAmps && ZERO },
      during,
    };
  };
  const change = changeAt(from) && changeAt(from + STEPS_PER_CYCLE);
  const earth = change && earthFault(change, settings);
  if (!change || !earth) return undefined;
  const fault = { nature: 'fault', type: earth.type, operatingQuantity: 'residualVolts', size: earth.volts } as const;
  const inception = from === 0 ? 0 : track.endOf(from - STEPS_PER_CYCLE);
  return { fault, change, direction: directionOf(change, settings), inception, settledStep: from + STEPS_PER_CYCLE };
}

/** An arc that restrikes from the record's start gives the trigger no steady state, and a slow shift gives it no step. */
function laterEarthFault(track: PhasorTrack, settings: DetectorSettings): Found | undefined {
  for (let from = STEPS_PER_CYCLE; from + STEPS_PER_CYCLE < track.length; from += STEPS_PER_CYCLE) {
    const found = standingEarthFault(track, settings, from);
    if (found) return found;
  }
  return undefined;
}

function earlyFault({ record, length }: PhasorTrack, settings: DetectorSettings): Found | undefined {
  const early = findEarlyFault(record, settings);
  if (!early) return undefined;
  const { classification: fault, change, inception } = early;
  const settledStep = Math.min(length - 1, Math.ceil(ARMED_CYCLES * STEPS_PER_CYCLE));
  return { fault, change, direction: directionOf(change, settings), inception, settledStep };
}

/** The faulted phases, where the relay's summary names them, as in `AG T`. */
function reportedType(track: PhasorTrack): FaultType | undefined {
  return /^(?:[ABC]G|(?:AB|BC|CA|ABC)G?)\b/.exec(track.record.details?.summary?.event ?? '')?.[0] as
    FaultType | undefined;
}

/** Whether the relay says that it tripped, or the current is seen to stop. */
function trips(track: PhasorTrack, fromStep: number): boolean {
  const { status = [], summary } = track.record.details ?? {};
  const trip = status.filter(({ meaning }) => meaning === 'trip');
  if (/\sT$/.test(summary?.event ?? '') || trip.some((channel) => channel.changesS.some((atS) => isOnAt(channel, atS))))
    return true;
  const flowingA = largest(track.at(fromStep).amps);
  for (let step = fromStep; step < track.length; step += STEPS_PER_CYCLE) {
    if (largest(track.at(step).amps) < DEAD_FRACTION * flowingA) return true;
  }
  return false;
}

/**
 * A time-overcurrent relay's report of its trip starts long after the fault did. The voltage may hardly dip, or all
 * three phases may, so it takes the relay's word, or a current beyond any load.
 */
function standingOvercurrent(track: PhasorTrack, settings: DetectorSettings): Found | undefined {
  const [first, during] = [track.at(0), track.at(STEPS_PER_CYCLE)];
  const amps = Math.min(largest(first.amps), largest(during.amps));
  const { currentsA = {} } = track.record.details?.summary ?? {};
  const reported = reportedType(track);
  // The summary's currents are those of the fault, so the record starts with it if it starts with about as much.
  const reportedA = Math.max(currentsA.IA ?? 0, currentsA.IB ?? 0, currentsA.IC ?? 0);
  if (reported && reportedA > 0 && amps > MAX_GROWTH_FRACTION * reportedA) {
    const before = unloadedState(during, Math.max(largest(during.volts), settings.nominalVolts ?? 0)) ?? {
      amps: during.amps?.map(() => ZERO),
    };
    const fault = { nature: 'fault', type: reported, operatingQuantity: 'amps', size: amps } as const;
    const change = { before, during };
    return { fault, change, direction: directionOf(change, settings), inception: 0, settledStep: STEPS_PER_CYCLE };
  }
  const { ratedLoadA, nominalVolts } = settings;
  if (!ratedLoadA || !nominalVolts || !(amps > BEYOND_LOAD * ratedLoadA) || !during.amps) return undefined;
  const isUnbalanced = Math.min(...during.amps.map(abs)) < amps / 2 && isThreePhase(during.amps);
  const isSagged = largest(during.volts) < (1 - 2 * SAG_DIP) * nominalVolts;
  const before = unloadedState(during, isSagged ? nominalVolts : undefined);
  if (!before || !(isUnbalanced || isSagged) || !trips(track, STEPS_PER_CYCLE)) return undefined;
  const change = { before, during };
  const fault = classify(change, 'forward', settings);
  const isAhead =
    fault?.nature === 'fault' && fault.operatingQuantity === 'amps' && directionOf(change, settings) !== 'reverse';
  return isAhead ? { fault, change, direction: 'forward', inception: 0, settledStep: STEPS_PER_CYCLE } : undefined;
}

/** A tree or a fallen conductor: one phase draws ever more current, in phase with its voltage and through the earth. */
function growingFault(track: PhasorTrack, settings: DetectorSettings): Found | undefined {
  const cycles: Snapshot[] = [track.at(0)];
  const loadA = Math.max(largest(cycles[0].amps), settings.ratedLoadA ?? 0);
  const changeA = (from: Snapshot, to: Snapshot): number => stepIn(alignedChange(from, to), 'amps');
  for (let step = STEPS_PER_CYCLE; step < track.length; step += STEPS_PER_CYCLE) {
    const change = alignedChange(cycles[cycles.length - 1], track.at(step));
    if (!(
      voltageStep(change) < ABRUPT.volts &&
      stepIn(change, 'amps') < ABRUPT.amps * Math.max(loadA, largest(change.before.amps))
    ))
      break;
    cycles.push(change.during);
  }
  // The last of them may hold the start of what ended the growth.
  if (cycles.length * STEPS_PER_CYCLE < track.length) cycles.pop();
  if (cycles.length < 4) return undefined;
  const change = alignedChange(cycles[0], cycles[cycles.length - 1]);
  const step = describeStep(change, settings);
  const [phase, another] = step ? faultedPhases(step.type) : [];
  const { before, during } = change;
  if (!step || another !== undefined || !during.volts || !during.residualAmps) return undefined;
  const addedA = differences(before.amps, during.amps)[phase];
  const angleRad = arg(div(during.volts[phase], addedA));
  const isToEarth =
    abs(sub(during.residualAmps, before.residualAmps ?? ZERO)) > step.amps / 2 &&
    abs(during.residualAmps) > abs(before.residualAmps ?? ZERO);
  const isGradual = cycles.slice(2).every((cycle, k) => changeA(cycles[k], cycle) < MAX_GROWTH_FRACTION * step.amps);
  if (!isToEarth || !isGradual || !(angleRad > TREE_ANGLES_RAD[0] && angleRad < TREE_ANGLES_RAD[1])) return undefined;
  const lastStep = (cycles.length - 1) * STEPS_PER_CYCLE;
  if (step.amps < step.pickupA && !(step.amps > TRIPPED_PICKUP_FRACTION * step.pickupA && trips(track, lastStep)))
    return undefined;
  const quiet = cycles.findLastIndex((cycle) => changeA(cycles[0], cycle) < DEAD_FRACTION * step.amps);
  const fault = { nature: 'fault', type: step.type, operatingQuantity: 'residualAmps', size: step.amps } as const;
  return {
    fault,
    change,
    direction: 'forward',
    inception: quiet < 3 ? 0 : track.endOf(quiet * STEPS_PER_CYCLE),
    settledStep: lastStep,
    grows: true,
  };
}

/** Beside so small a fault, any change of load would pass for a second phase. The trigger finds a real one. */
function withoutSpread(segments: readonly Segment[]): Segment[] {
  const end = segments.findIndex(({ state }) => state !== 'fault');
  const { endNs } = segments[(end < 0 ? segments.length : end) - 1];
  return [{ ...segments[0], endNs }, ...(end < 0 ? [] : segments.slice(end))];
}

export function findStandingFault(track: PhasorTrack, context: MonitorContext): WaveformCapture | undefined {
  const { settings, origin } = context;
  if (track.length <= STEPS_PER_CYCLE || !track.isWhole(0) || !track.isWhole(STEPS_PER_CYCLE)) return undefined;
  const found =
    standingEarthFault(track, settings, 0) ??
    earlyFault(track, settings) ??
    standingOvercurrent(track, settings) ??
    growingFault(track, settings) ??
    laterEarthFault(track, settings);
  if (!found) return undefined;
  const { fault, change, direction, inception, settledStep, grows = false } = found;
  const inceptionNs = sampleTimeNs(track.record, inception);
  const amps = stepIn(change, 'amps');
  // With no load to go by, a breaker is open when next to nothing flows.
  const { sequence } = track.follow(
    fault,
    inceptionNs,
    change.before,
    settledStep,
    settings,
    NOISE_FRACTION * largest(change.during.amps),
  );
  const findings = {
    nature: 'fault',
    type: fault.type,
    direction,
    inceptionNs,
    highImpedance: grows && amps < Math.max(largest(change.before.amps), settings.ratedLoadA ?? 0),
    peakCurrentA: Math.SQRT2 * amps,
    segments: fault.operatingQuantity === 'amps' ? sequence.segments : withoutSpread(sequence.segments),
  } as const;
  const warning =
    inception > track.endOf(STEPS_PER_CYCLE)
      ? 'the fault had no abrupt start, so its time is not exact'
      : 'too little was recorded before the fault, so its start is not known';
  return trackCapture(track, context, findings, fault.operatingQuantity === 'amps', [
    `${origin.monitorId}: ${warning}`,
  ]);
}
