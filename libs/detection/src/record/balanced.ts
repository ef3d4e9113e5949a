import { type Complex, ZERO, abs, mul, polar } from '#numerics';
import { sequenceComponents } from '#signal';
import { isThreePhase } from '../classify/change.js';
import { type Snapshot, largest } from '../quantities.js';

/** The balanced part of three phasors in their own order of rotation, and what they hold of the other order. */
export function balancedPart(phasors: readonly Complex[]): { phases: Complex[]; opposite: number } {
  const { positive, negative } = sequenceComponents(phasors);
  const [main, other, turn] = abs(positive) >= abs(negative) ? [positive, negative, -1] : [negative, positive, 1];
  return {
    phases: [0, 1, 2].map((phase) => mul(main, polar(1, (turn * 2 * Math.PI * phase) / 3))),
    opposite: abs(other),
  };
}

/** The balanced, unloaded state at this voltage: by default, that of the healthiest phase. */
export function unloadedState({ volts, amps }: Snapshot, rmsVolts = largest(volts)): Snapshot | undefined {
  if (!volts || !amps || !isThreePhase(volts)) return undefined;
  const { phases } = balancedPart(volts);
  if (abs(phases[0]) < largest(volts) / 4) return undefined;
  const healthy = phases.map((phasor) => mul(phasor, polar(rmsVolts / abs(phasor), 0)));
  return { volts: healthy, amps: amps.map(() => ZERO), residualVolts: ZERO, residualAmps: ZERO };
}
