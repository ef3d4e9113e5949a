// Generalised least squares of the timings around one trial start. With r the measured less the predicted timings,
//   r = t0 u + dx a + e,   cov(e) = C,
// where u marks the arrivals, a holds the slopes along the line, and C joins the errors of picks and clocks with those
// of the wave speeds and line lengths on each way. The inception t0 is integrated out.
import { choleskyFactor, dot, forwardSubstitute } from '#numerics';
import type { ArrivalSet } from '../fronts/arrival-set.js';
import type { Timing } from './timings.js';
import type { Start, TravelPath } from '../wave-paths.js';

/** chi-squared(dx) = misfit - 2 pull dx + curvature dx^2 */
export interface TimingFit {
  misfit: number;
  gradient: number;
  curvature: number;
  /** The log of the likelihood's normalising factor. */
  logScale: number;
}

const WEIGHTS: Record<Timing['kind'], { aerial: number; ground: number; pick: number }> = {
  arrival: { aerial: 1, ground: 0, pick: 1 },
  delay: { aerial: -1, ground: 1, pick: -1 },
  echo: { aerial: 2, ground: 0, pick: -1 },
};

/** @param unknownDelayS The uncertainty of a ground-mode delay that the wave had gathered before it reached `start`. */
export function fitTimings(
  arrivalSet: ArrivalSet,
  timings: readonly Timing[],
  start: Start,
  unknownDelayS = 0,
): TimingFit {
  const { paths, faultCase } = arrivalSet;
  const lengthSigma = faultCase.priors.length;
  const rows = timings.map((timing) => {
    const { kind, arrival } = timing;
    const weights = WEIGHTS[kind];
    const aerial = paths.way(start, arrival.monitor.bus, 'aerial');
    const ground = weights.ground ? paths.way(start, arrival.monitor.bus, 'ground') : aerial;
    const predict = (of: (way: TravelPath) => number): number =>
      weights.aerial * of(aerial) + weights.ground * of(ground);
    return {
      timing,
      residualS: timing.valueS - predict((way) => way.timeS),
      slope: predict((way) => way.slopeSPerM),
      sharedS: [
        weights.aerial * aerial.overheadSigmaS,
        weights.aerial * aerial.cableSigmaS,
        weights.ground * ground.overheadSigmaS,
        weights.ground * ground.cableSigmaS,
        weights.ground * unknownDelayS,
        lengthSigma * predict((way) => way.ownS),
      ],
      ofBusS: lengthSigma * predict((way) => Math.sqrt(way.squaresS2)),
      ofPickS: (weights.pick * arrival.aerial.uncertaintySamples) / arrival.waveform.rateHz,
    };
  });

  const size = rows.length;
  const factor = new Float64Array(size * size);
  rows.forEach((a, row) => {
    for (let column = 0; column <= row; column++) {
      const b = rows[column];
      const [first, second] = [a.timing.arrival, b.timing.arrival];
      factor[row * size + column] =
        dot(a.sharedS, b.sharedS) +
        (first.monitor.bus === second.monitor.bus ? a.ofBusS * b.ofBusS : 0) +
        (first === second ? a.ofPickS * b.ofPickS : 0) +
        (a === b ? a.timing.noiseS ** 2 : 0);
    }
  });
  if (!choleskyFactor(factor, size)) return { misfit: Infinity, gradient: 0, curvature: 0, logScale: 0 };

  const whiten = (of: (row: (typeof rows)[number]) => number): Float64Array =>
    forwardSubstitute(factor, new Float64Array(rows.map(of)));
  const common = whiten((row) => Number(row.timing.kind === 'arrival'));
  const commonSquares = dot(common, common);
  const [residuals, slopes] = [whiten((row) => row.residualS), whiten((row) => row.slope)].map((values) => {
    const fraction = commonSquares > 0 ? dot(values, common) / commonSquares : 0;
    return values.map((value, row) => value - fraction * common[row]);
  });
  let logScale = commonSquares > 0 ? 0.5 * Math.log((2 * Math.PI) / commonSquares) : 0;
  for (let row = 0; row < size; row++) logScale -= Math.log(Math.sqrt(2 * Math.PI) * factor[row * size + row]);
  return {
    misfit: dot(residuals, residuals),
    gradient: dot(residuals, slopes),
    curvature: dot(slopes, slopes),
    logScale,
  };
}
