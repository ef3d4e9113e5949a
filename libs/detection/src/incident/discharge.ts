// Without a solid earth, a fault begins by discharging its phase and charging the other two. If it then goes out, the
// neutral keeps its charge or rings with its coil, and its phasor no longer points at the phase. The first instants do.
import { PHASES, type Phase, faultTypeOf } from '#domain';
import { type Complex, leastBy, mul, polar } from '#numerics';
import { isThreePhase } from '../classify/change.js';
import { directionOfEnergy } from '../classify/direction.js';
import { MIN_SHIFT } from '../classify/earth-fault.js';
import { type Waves, largest } from '../quantities.js';
import type { Assessment } from './assessment.js';
import type { Baseline } from './baseline.js';
import { peakOf } from './smooth.js';

/** Long enough for the faulted phase to discharge, and over before the shortest strike is. */
const DISCHARGE_CYCLES = 0.1;
/** The same, through a slow recorder's filter. */
const SURGE_CYCLES = 0.25;
/** Of the peak voltage. A neutral that has shifted this far within the surge has discharged its phase. */
const ABRUPT_SHIFT = 0.6;
/** The faulted phase returns what the other two draw, and more. */
const OVER_OTHER_PHASES = 1.7;
/** A surge counts from this many times the noise. Chosen on simulated isolated and resonant networks. */
const OVER_NOISE = 20;

/** Corrects what the phasors made of an earth fault. `superimposed` starts at the inception. */
export function readDischarge(assessment: Assessment, superimposed: Waves, baseline: Baseline): Assessment {
  const { classification, change, brief } = assessment;
  const { volts } = change.before;
  const { estimator } = baseline;
  if (!volts || !isThreePhase(volts) || !superimposed.volts || !superimposed.residualVolts) return assessment;
  const { samplesPerCycle } = estimator;
  const trappedVolts = Math.abs(
    estimator.mean(superimposed.residualVolts, superimposed.residualVolts.length - estimator.length),
  );
  const trapped = brief && trappedVolts > 3 * MIN_SHIFT * Math.SQRT2 * largest(volts);
  const shifted =
    classification?.nature === 'fault' && classification.operatingQuantity === 'residualVolts'
      ? classification
      : undefined;
  if (!trapped && !shifted) return assessment;

  const byEnergy =
    superimposed.residualAmps &&
    directionOfEnergy([superimposed.residualVolts], [superimposed.residualAmps], samplesPerCycle);
  const direction = shifted || !byEnergy || byEnergy === 'unknown' ? assessment.direction : byEnergy;
  const surge = superimposed.residualVolts.subarray(0, Math.ceil(SURGE_CYCLES * samplesPerCycle));
  const isAbrupt = peakOf([surge]) > 3 * ABRUPT_SHIFT * Math.SQRT2 * largest(volts);
  // A coil keeps the phase down for some time, whether or not the fault has gone out.
  const span = brief ? [0, DISCHARGE_CYCLES] : [DISCHARGE_CYCLES, SURGE_CYCLES];
  const phase =
    (direction === 'forward' ? phaseOfSurge(superimposed, baseline) : undefined) ??
    (brief || isAbrupt ? dischargedPhase(volts, superimposed.volts, samplesPerCycle, span) : undefined);
  const type = phase === undefined ? shifted?.type : faultTypeOf([phase], true);
  const size = shifted?.size ?? trappedVolts;
  return {
    ...assessment,
    direction,
    classification: { nature: 'fault', operatingQuantity: 'residualVolts', type, size },
  };
}

function phaseOfSurge({ amps }: Waves, baseline: Baseline): Phase | undefined {
  if (!amps) return undefined;
  const length = Math.ceil(SURGE_CYCLES * baseline.estimator.samplesPerCycle);
  const peaks = amps.map((samples) => peakOf([samples.subarray(0, length)]));
  const [most, next] = peaks.toSorted((a, b) => b - a);
  const isOverThreshold = next > 0 && most > Math.max(OVER_OTHER_PHASES * next, OVER_NOISE * baseline.noise('amps'));
  return isOverThreshold ? PHASES[peaks.indexOf(most)] : undefined;
}

/** While a strike burns, its own phase has no voltage. */
function dischargedPhase(
  voltsBefore: readonly Complex[],
  superimposed: readonly Float32Array[],
  samplesPerCycle: number,
  [fromCycles, toCycles]: number[],
): Phase | undefined {
  return leastBy(PHASES, (phase) => {
    let squares = 0;
    for (let n = 1 + Math.floor(fromCycles * samplesPerCycle); n <= Math.ceil(toCycles * samplesPerCycle); n++) {
      const steady = mul(voltsBefore[phase], polar(Math.SQRT2, (2 * Math.PI * n) / samplesPerCycle)).re;
      squares += (steady + superimposed[phase][n]) ** 2;
    }
    return squares;
  });
}
