import type { Place } from '#domain';
import type { Topology } from '#network';
import type { Likelihood, PlacedCandidate } from './likelihood.js';

/** A rival this likely against the best place is worth naming beside it. */
const RIVAL_FRACTION = 0.25;

/** Says so when the best place has a rival, or is a whole length of line on which all places give the same signals. */
export function ambiguityWarnings(
  { pieces }: Likelihood,
  [best, ...others]: readonly PlacedCandidate[],
  topology: Topology,
): string[] {
  const rivals = others.filter((other) => other.probability >= RIVAL_FRACTION * best.probability);
  const flat = pieces.find(
    ({ line, boundsM, sigmaM }) =>
      sigmaM === Infinity && line.name === best.line && boundsM[0] < best.offsetM && best.offsetM < boundsM[1],
  );
  const inWords = ({ line, offsetM }: Place): string => `${line} at ${offsetM.toFixed(0)} m`;
  const warnings: string[] = [];
  if (flat) {
    const endsM = flat.boundsM.map((offsetM) => Math.round(topology.distanceM({ line: best.line, offsetM })));
    const [fromM, toM] = endsM.sort((a, b) => a - b);
    warnings.push(
      `The monitors cannot separate places along ${best.line} that are ${fromM} to ${toM} m from the source: all of them give the same signals.`,
    );
  }
  if (rivals.length > 0)
    warnings.push(`The monitors cannot separate ${inWords(best)} from ${rivals.map(inWords).join(' or ')}.`);
  return warnings;
}
