// With the monitor's voltage held, a fault of one type and resistance R at a place draws J = (Z + F(R))^-1 V0, of which the
// monitor sees H J. Let p be the complex factor that takes H J closest to the measured current. p - 1 is nearly linear
// in R and in the distance, so Newton's rule finds both. What p H J then misses of the measurement tests the type.
import type { FaultType } from '#domain';
import { faultCurrents, type Span } from '#network';
import { abs, absSquared, block, clamp, type Complex, conj, div, mul, ONE, scale, sub } from '#numerics';
import type { End } from './end.js';
import type { SectionEstimate } from './section-estimate.js';

const NEWTON_STEPS = 3;
/** The steps of the numerical slopes. */
const STEP = { distancePu: 0.01, ohm: 0.01 };

/**
 * Where on a span a fault of this type accounts for the monitor's current. It holds beyond any transformer.
 * @param sigma One standard deviation of the modelled current, as a fraction.
 */
export function fitFaultOfType(end: End, span: Span, type: FaultType, sigma: number): SectionEstimate | undefined {
  const change = end.sweep.excitation(end.reading.volts.change, end.reading.amps.change);
  const measured = change.excessAmps;
  const mismatchAt = (distancePu: number): ((resistanceOhm: number) => { error: Complex; unexplained: number }) => {
    const { drivenVolts, ohms, seen } = end.sweep.faultedAt(span, distancePu, change);
    const volts = block.add(end.phasorsAt(span, distancePu).before.volts, drivenVolts);
    return (resistanceOhm) => {
      const modelled = block.apply(seen, faultCurrents({ volts, ohms }, type, resistanceOhm));
      const conjugate = block.vector(block.elements(modelled).map(conj));
      const factor = div(block.dot(conjugate, measured), block.dot(conjugate, modelled));
      const missed = block.sub(measured, block.scale(modelled, factor.re, factor.im));
      return { error: sub(factor, ONE), unexplained: block.norm(missed) / block.norm(measured) };
    };
  };

  let [distancePu, resistanceOhm] = [0.5, 0];
  let estimate: SectionEstimate | undefined;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const [atPu, atOhm] = [clamp(distancePu, 0, 1 - STEP.distancePu), Math.max(0, resistanceOhm)];
    const here = mismatchAt(atPu);
    const { error, unexplained } = here(atOhm);
    const perPu = scale(sub(mismatchAt(atPu + STEP.distancePu)(atOhm).error, error), 1 / STEP.distancePu);
    const perOhm = scale(sub(here(atOhm + STEP.ohm).error, error), 1 / STEP.ohm);
    const cross = (a: Complex, b: Complex): number => mul(conj(a), b).im;
    const determinant = cross(perPu, perOhm);
    distancePu = atPu - cross(error, perOhm) / determinant;
    resistanceOhm = atOhm - cross(perPu, error) / determinant;
    if (!Number.isFinite(distancePu + resistanceOhm)) return undefined;
    estimate = {
      span,
      estimateM: distancePu * span.section.lengthM,
      sigmaM: (sigma * abs(perOhm) * span.section.lengthM) / Math.abs(determinant),
      // A fault does not give power.
      misfit: (unexplained ** 2 + Math.min(0, resistanceOhm) ** 2 * absSquared(perOhm)) / sigma ** 2,
      resistanceOhm: Math.max(0, resistanceOhm),
    };
  }
  return estimate;
}
