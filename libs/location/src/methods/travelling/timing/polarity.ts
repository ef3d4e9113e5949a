import { dot } from '#numerics';
import type { ArrivalSet } from '../fronts/arrival-set.js';
import type { Start } from '../wave-paths.js';

/** A current transformer wired backwards, or two waves that arrive together. */
const WRONG_SIGN = 0.002;
/** Half way from a phase's own axis to the next phase's, whose cosine is 0.5. */
const LEAST_COSINE = 0.7;

function cosine(a: readonly number[], b: readonly number[]): number {
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

/**
 * The log-likelihood of the first currents' signs. Junctions never turn a voltage front over, so a current front has
 * the voltage's sign where the wave runs into the monitored line, and the other where it comes out of it.
 * With no voltage at hand, the currents are still compared with each other.
 */
export function polarityLogLikelihood({ arrivals, paths }: ArrivalSet, start: Start): number {
  const voltage = arrivals.find((arrival) => arrival.voltage)?.voltage;
  const reference = voltage ?? arrivals.find((arrival) => arrival.current)?.current;
  if (!reference) return 0;
  let [asTaken, turnedOver] = [1, 1];
  for (const { monitor, current } of arrivals) {
    // A front that points well away from the reference's is on phases that are named otherwise, and its sign says nothing.
    if (!current || Math.abs(cosine(current.phases, reference.phases)) < LEAST_COSINE) continue;
    const intoLine =
      paths.way(start, monitor.bus, 'aerial').lastElement?.toLowerCase() !== monitor.element.name.toLowerCase();
    const agrees = dot(current.phases, reference.phases) > 0 === intoLine;
    asTaken *= agrees ? 1 : WRONG_SIGN;
    turnedOver *= agrees ? WRONG_SIGN : 1;
  }
  return Math.log(voltage ? asTaken : asTaken + turnedOver);
}
