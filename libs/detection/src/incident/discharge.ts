// Without a solid earth, a fault begins by discharging its phase and charging the other two. If it then goes out, the
// neutral keeps its charge or rings with its coil, and its phasor no longer points at the phase. The first instants do.
import { PHASES, type Phase, faultTypeOf } from '#domain';
import { type Complex, leastBy, mul, polar } from '#numerics';
import { isThreePhase } from '../classify/change.js';
import { directionOfEnergy } from '../classify/direction.js';
import { LEAST_SHIFT } from '../classify/earth-fault.js';
import { type Waves, largest } from '../quantities.js';
import type { Assessment } from './assessment.js';
import type { Baseline } from './baseline.js';
import { peakOf } from './smooth.js';

/** Long enough for the faulted phase to discharge, and over before the shortest strike is. */
const DISCHARGE_CYCLES = 0.1;
/** The same, through a slow recorder's filter. */
const SURGE_CYCLES = 0.25;
/** The faulted phase returns what the other two draw, and more. */
const OVER_OTHER_PHASES = 1.7;
const OVER_NOISE = 20;

/** Corrects what the phasors made of an earth fault. `added` starts at the inception. */
export function readDischarge(assessment: Assessment, added: Waves, baseline: Baseline): Assessment {
  const { verdict, change, brief } = assessment;
  const { volts } = change.before;
  const { estimator } = baseline;
  if (!volts || !isThreePhase(volts) || !added.volts || !added.residualVolts) return assessment;
  const { samplesPerCycle } = estimator;
  const trappedVolts = Math.abs(estimator.mean(added.residualVolts, added.residualVolts.length - estimator.length));
  const trapped = brief && trappedVolts > 3 * LEAST_SHIFT * Math.SQRT2 * largest(volts);
  const shifted = verdict?.nature === 'fault' && verdict.symptom === 'residualVolts' ? verdict : undefined;
  if (!trapped && !shifted) return assessment;

  const byEnergy =
    added.residualAmps && directionOfEnergy([added.residualVolts], [added.residualAmps], samplesPerCycle);
  const direction = shifted || !byEnergy || byEnergy === 'unknown' ? assessment.direction : byEnergy;
  const phase =
    (direction === 'forward' ? phaseOfSurge(added, baseline) : undefined) ??
    (brief ? dischargedPhase(volts, added.volts, samplesPerCycle) : undefined);
  const type = phase === undefined ? shifted?.type : faultTypeOf([phase], true);
  const size = shifted?.size ?? trappedVolts;
  return { ...assessment, direction, verdict: { nature: 'fault', symptom: 'residualVolts', type, size } };
}

function phaseOfSurge({ amps }: Waves, baseline: Baseline): Phase | undefined {
  if (!amps) return undefined;
  const length = Math.ceil(SURGE_CYCLES * baseline.estimator.samplesPerCycle);
  const peaks = amps.map((samples) => peakOf([samples.subarray(0, length)]));
  const [most, next] = peaks.toSorted((a, b) => b - a);
  const standsOut = next > 0 && most > Math.max(OVER_OTHER_PHASES * next, OVER_NOISE * baseline.noise('amps'));
  return standsOut ? PHASES[peaks.indexOf(most)] : undefined;
}

/** While a strike burns, its own phase has no voltage. */
function dischargedPhase(
  voltsBefore: readonly Complex[],
  added: readonly Float32Array[],
  samplesPerCycle: number,
): Phase | undefined {
  return leastBy(PHASES, (phase) => {
    let squares = 0;
    for (let n = 1; n <= Math.ceil(DISCHARGE_CYCLES * samplesPerCycle); n++) {
      const steady = mul(voltsBefore[phase], polar(Math.SQRT2, (2 * Math.PI * n) / samplesPerCycle)).re;
      squares += (steady + added[phase][n]) ** 2;
    }
    return squares;
  });
}
