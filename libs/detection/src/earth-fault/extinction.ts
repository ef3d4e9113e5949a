// A faulted feeder's residual current is the fault's, less what the feeder's own capacitance and leakage take:
//   i_fault = i - C du/dt - G u.
// C and G are fitted where the neutral swings freely. An arc goes out only at a zero of what is left.
import { leastSquares } from '#numerics';
import { derivative } from './calculus.js';
import { SETTLED_CYCLES } from './strikes.js';

/**
 * Of the largest half-wave's charge. On simulated cable feeders, the ringing after a strike carried up to 0.15 of it.
 * To miss a last small half-wave costs the fit little, and to take ringing for the arc ruins it.
 */
const LEAST_CHARGE = 0.2;
/** Of a half-wave's own peak. An arc's current may tail off without crossing zero. */
const TAIL = 0.03;
/** A longer pause between two half-waves that count may be the arc going out and striking again. */
const PAUSE_CYCLES = 0.03;

interface HalfWave {
  start: number;
  end: number;
  charge: number;
}

/** The sample at which the main current of a strike ended. The waves run from that strike, at most up to the next. */
export function extinctionOf(shift: Float32Array, residualAmps: Float32Array, samplesPerCycle: number): number {
  const slope = derivative(shift);
  const [from, to] = [Math.round(SETTLED_CYCLES * samplesPerCycle), shift.length - 1];
  const columns = [slope, shift].map((column) => column.subarray(from, to));
  const fit = to - from > samplesPerCycle / 4 ? leastSquares(columns, residualAmps.subarray(from, to)) : undefined;
  // A negative capacitance is the rest of the network's: the fault was burning there after all.
  const [capacitance, conductance] = fit && fit.coefficients[0] > 0 ? fit.coefficients : [0, 0];
  const halfWaves = halfWavesOf(
    residualAmps.subarray(0, to).map((amps, n) => amps - capacitance * slope[n] - conductance * shift[n]),
  );

  const opening = halfWaves.filter(({ start }) => start < from / 2);
  const leastCharge = LEAST_CHARGE * Math.max(...opening.map(({ charge }) => charge));
  let last: HalfWave | undefined;
  for (const halfWave of halfWaves.filter(({ charge }) => charge >= leastCharge)) {
    if (last && halfWave.start - last.end > PAUSE_CYCLES * samplesPerCycle) break;
    last = halfWave;
  }
  return last?.end ?? 0;
}

/** Each run of one sign, without the faint samples at its ends. */
function halfWavesOf(amps: Float32Array): HalfWave[] {
  const halfWaves: HalfWave[] = [];
  for (let start = 0; start < amps.length;) {
    let [end, peakA, charge] = [start, 0, 0];
    for (; end < amps.length && amps[end] * amps[start] >= 0 && Math.abs(amps[end]) >= TAIL * peakA; end++) {
      peakA = Math.max(peakA, Math.abs(amps[end]));
      charge += Math.abs(amps[end]);
    }
    while (Math.abs(amps[start]) < TAIL * peakA) start++;
    halfWaves.push({ start, end, charge });
    start = Math.max(end, start + 1);
  }
  return halfWaves;
}
