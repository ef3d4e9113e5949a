// A place found from impedance lies at a distance inverse to its loop's scale. The loop of an earth fault is
// (2 Z1 + Z0) / 3, of which Z0 is about three fifths; that of any other fault is Z1.
import { faultedPhases } from '#domain';
import { type Network, topologyOf } from '#network';
import type { Strike } from '../spots/strike.js';
import { placeOnPathTo } from '../paths.js';
import type { Scales } from './reference-fault.js';

/** Z0 / (2 Z1 + Z0) where Z0 = 3 Z1, as is typical of an overhead line. */
const ZERO_SEQUENCE_FRACTION = 0.6;

/**
 * About where a strike would be located under other scales, for one whose waveforms are gone. The locator follows a
 * scale only in part, so half of the move is added to the strike's error.
 */
export function rescaleStrike(strike: Strike, from: Scales, to: Scales, network: Network): Strike {
  const zeroSequenceFraction = faultedPhases(strike.type).length === 1 ? ZERO_SEQUENCE_FRACTION : 0;
  const loopOf = (scales: Scales): number =>
    (1 - zeroSequenceFraction) * scales.impedanceScale + zeroSequenceFraction * scales.groundImpedanceScale;
  const factor = loopOf(from) / loopOf(to);
  if (factor === 1 || !strike.followsImpedance) return strike;
  const candidates = strike.candidates.map(({ probability, intervalM, ...old }) => {
    const place = placeOnPathTo(old, factor * old.distanceM, topologyOf(network));
    const reachM = Math.hypot((intervalM[1] - intervalM[0]) / 2, (factor - 1) * old.distanceM);
    const widenedM: [number, number] = [Math.max(0, place.distanceM - reachM), place.distanceM + reachM];
    return { ...place, probability, intervalM: widenedM };
  });
  return { ...strike, candidates };
}
