// The faulted feeder supplies the rest of the network, whatever the fault is like. With q the integral of its residual
// current, and U1, U2, U3 the repeated integrals of the neutral's shift u:
//   -q = C u + G U1 + U2 / L - R U3 / L^2,
// for a coil of inductance L and small series resistance R. The transient tells C from L, which a steady state cannot.
import { leastSquares } from '#numerics';
import { smooth } from '../incident/smooth.js';
import { integral } from './calculus.js';

/** The rest of the network is one capacitance only below the frequencies at which its lines ring. */
const SMOOTHING_CYCLES = 1 / 8;
/** Chosen on simulated networks with typical sensors, so that two of it hold 95 % of the errors. */
const LEAST_SD = 0.025;
/** Beyond this the record says no more than the model does, or there is no coil. */
const MOST_SD = 0.1;
/** The residuals are smooth, so a cycle of them holds about this many independent ones. */
const INDEPENDENT_PER_CYCLE = 2;

/** The waves start before the inception, and `shift` is the voltage of the neutral itself. */
export function measureCoil(
  shift: Float32Array,
  residualAmps: Float32Array,
  samplesPerCycle: number,
): { coilOhm: number; coilSdOhm: number } | undefined {
  const width = Math.round(SMOOTHING_CYCLES * samplesPerCycle);
  const [volts, amps] = [shift, residualAmps].map((samples) => smooth(samples, width).subarray(0, -width));
  const once = integral(volts);
  const twice = integral(once);
  const others = [volts, once, integral(twice)];
  const fit = leastSquares([twice, ...others], integral(amps));
  const unexplained = leastSquares(others, twice)?.residualSquares;
  if (!fit || !unexplained || !(fit.coefficients[0] < 0)) return undefined;

  const perInductance = -fit.coefficients[0];
  const independent = (INDEPENDENT_PER_CYCLE * volts.length) / samplesPerCycle;
  const sd = Math.hypot(LEAST_SD, Math.sqrt(fit.residualSquares / independent / unexplained) / perInductance);
  const coilOhm = (2 * Math.PI) / samplesPerCycle / perInductance;
  return sd < MOST_SD ? { coilOhm, coilSdOhm: sd * coilOhm } : undefined;
}
