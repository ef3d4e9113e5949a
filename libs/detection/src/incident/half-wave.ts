// A strike that comes back each cycle draws the same one-sided half-waves as a saturated core, but through less inductance.
// Between two instants of equal current on either side of a half-wave's crest, the resistance takes as much flux on the way
// up as on the way down, so:   L (crest - flank) = (integral of v while rising - integral of v while falling) / 2
import { type Complex, mul, polar } from '#numerics';
import type { Waves } from '../quantities.js';
import { peakOf, smooth } from './smooth.js';

/** Fractions of the crest: where the integral starts and ends, and the most on another phase. Chosen on simulated strikes. */
const FLANK = 0.25;
const OTHER_PHASES_FRACTION = 0.25;
/** Averages away ringing above the 16th harmonic. */
const RINGING_CYCLES = 1 / 16;

/** The reactance through which the highest half-wave of current flowed. Undefined unless it was on one phase alone. */
export function halfWaveReactanceOhm(
  superimposed: Waves,
  voltsBefore: Complex[] | undefined,
  samplesPerCycle: number,
): number | undefined {
  if (!superimposed.amps || !superimposed.volts || !voltsBefore) return undefined;
  const currents = superimposed.amps.map((samples) => smooth(samples, RINGING_CYCLES * samplesPerCycle));
  const peaks = currents.map((samples) => peakOf([samples]));
  const [peakA, nextA] = peaks.toSorted((a, b) => b - a);
  if (!(nextA < OTHER_PHASES_FRACTION * peakA)) return undefined;
  const phase = peaks.indexOf(peakA);
  const [amps, superimposedVolts] = [currents[phase], superimposed.volts[phase]];
  const crest = amps.findIndex((value) => Math.abs(value) === peakA);
  const stepRad = (2 * Math.PI) / samplesPerCycle;
  const volts = (n: number): number =>
    mul(voltsBefore[phase], polar(Math.SQRT2, stepRad * n)).re + superimposedVolts[n];
  let [flux, swingA] = [0, 0];
  for (const way of [-1, 1]) {
    let n = crest;
    for (; amps[n] / amps[crest] > FLANK && n + way >= 0 && n + way < amps.length; n += way) {
      flux -= (way * stepRad * (volts(n) + volts(n + way))) / 2;
    }
    swingA += amps[crest] - amps[n];
  }
  return flux / swingA;
}
