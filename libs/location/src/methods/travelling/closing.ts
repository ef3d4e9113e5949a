import { solveSteadyState } from '#network';
import { abs } from '#numerics';
import { ifObservable, isSkipped } from '../method.js';
import { type Arrival, directionOf } from './fronts/arrival.js';
import { changeDurationOf, levelAfter, levelBefore, nominalPeakVolts, wasEnergised } from './fronts/power-frequency.js';
import { type ArrivalSet, busCount } from './fronts/arrival-set.js';
import { FAULT_MARGIN, closingOf, locateByReclose } from './tw-reclose.js';
import { locateByReflection } from './tw-reflection.js';
import type { BurstClassification } from './classification.js';

/** A line that carries less than this fraction of the model's current is taken to be open. */
const OPEN_FRACTION = 0.05;
/** A high-passed current falls back below this fraction of its first front. */
const HELD_FRACTION = 0.3;
/** A healthy line takes its load and its surge current. This many times their sum is a fault's. */
const FAULT_RATIO = 2;

/** Undefined unless the waves are those of a breaker closing, onto a fault or not. */
export function classifyClosing(arrivalSet: ArrivalSet): BurstClassification | undefined {
  const energised = arrivalSet.arrivals.find((arrival) => wasEnergised(arrivalSet, arrival));
  const closing = closingOf(arrivalSet);
  if (!closing) return energised && breaker(`a breaker energised the dead bus of ${energised.monitor.name}`);

  const { wasOpen, drawsFaultCurrent } = currentsOf(arrivalSet, closing);
  const certain = energised !== undefined || wasOpen;
  const result = locateByReclose(arrivalSet, closing);
  // A line may be idle for want of load, and a high-passed current always seems so: a fault may have launched the wave.
  if (!certain && busCount(arrivalSet.arrivals) === 1 && directionOf(closing) !== 'into-line') {
    const rival = ifObservable(() => locateByReflection(arrivalSet, closing));
    // A fault at either end of the line echoes as the healthy line does, so against that a tie is not enough.
    // Against a closing onto a fault, which is much the rarer, a near miss is.
    const toBeat = 'explained' in result ? result.explained + (isSkipped(result) ? FAULT_MARGIN : -FAULT_MARGIN) : 0;
    if (rival && rival.explained >= toBeat) return undefined;
  }
  if (!isSkipped(result)) return { kind: 'fault', reclosed: certain, answer: { ...result, basis: ['tw-reclose'] } };
  const closed = `a breaker closed at ${closing.monitor.name}`;
  if (certain && drawsFaultCurrent)
    return { kind: 'fault', reclosed: true, answer: { skipped: `${closed} onto a fault that left no clear echo` } };
  // A fault behind the monitor sends the same wave into an idle line, but leaves the voltage changed.
  if ('explained' in result && (certain || changeDurationOf(arrivalSet, ['voltage']) !== 'lasting'))
    return breaker(`${closed}, and ${result.skipped}`);
  return certain ? breaker(`${closed}; the burst shows no fault, but cannot rule one out`) : undefined;
}

function breaker(reason: string): BurstClassification {
  return { kind: 'switching', cause: 'breaker', reason };
}

function currentsOf(arrivalSet: ArrivalSet, closing: Arrival): { wasOpen: boolean; drawsFaultCurrent: boolean } {
  const { monitor, current } = closing;
  if (!current) return { wasOpen: false, drawsFaultCurrent: false };
  const { faultCase, paths, lines } = arrivalSet;
  const healthyAmps = Math.max(...solveSteadyState(faultCase.network).monitorCurrents(monitor).map(abs));
  const line = lines.find(({ name }) => name === monitor.element.name) ?? lines.at(0);
  const surgeAmps = line ? nominalPeakVolts(arrivalSet, closing) / paths.of(line).aerial.surgeOhm : 0;
  const laterAmps = levelAfter(current.quantity, closing);
  return {
    wasOpen:
      levelBefore(current.quantity, closing) < OPEN_FRACTION * healthyAmps &&
      laterAmps > HELD_FRACTION * Math.hypot(...current.phases),
    drawsFaultCurrent: laterAmps > FAULT_RATIO * (healthyAmps + surgeAmps),
  };
}
