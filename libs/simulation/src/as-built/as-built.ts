import { CHANNEL_NAMES } from '#domain';
import type { Line, Network, Transformer } from '#network';
import { type Random, scale } from '#numerics';
import { isCurrent, type Recorder } from '../sensors/recorder.js';
import type { ErrorRanges, Range } from './error-ranges.js';
import { withLineErrors } from './line-errors.js';

/** A feeder as it was built, and its sensors. None of this changes from one fault to the next. */
export interface AsBuilt {
  network: Network;
  recorders: Record<string, Recorder>;
}

/** Two wire gauges: the cross-section changes by this factor, and the radius by its root. */
const CONDUCTOR_STEP = 1.59;
const MU0_OVER_2PI_H_PER_M = 2e-7;
const GROSS_LENGTH_FACTOR = 4;
/** The earth's inductance goes with the logarithm of its resistivity, and so is less wrong than its resistance. */
const EARTH_INDUCTANCE_SHARE = 0.3;
/** Accuracy classes allow a VT about half the ratio error of a CT, and a third of its phase error. */
const VT_SHARE = { gain: 1 / 2, phase: 1 / 3 };

export function drawAsBuilt(model: Network, ranges: ErrorRanges, random: Random): AsBuilt {
  const error = (range: Range): number => random.uniform(...range);
  const factor = (range: Range): number => 1 + error(range);
  const drawLine = lineDrawer(model, ranges, random);
  const mistuned = (transformer: Transformer): Transformer => ({
    ...transformer,
    windings: transformer.windings.map((winding) => {
      const { neutral } = winding;
      if (typeof neutral === 'string' || neutral.reactanceOhm <= neutral.resistanceOhm) return winding;
      return { ...winding, neutral: { ...neutral, reactanceOhm: neutral.reactanceOhm * factor(ranges.coil) } };
    }),
  });
  const drawRecorder = (): Recorder => {
    const errors = CHANNEL_NAMES.map((name) => {
      const { gain, phase } = isCurrent(name) ? { gain: 1, phase: 1 } : VT_SHARE;
      return [
        name,
        { gain: 1 + gain * error(ranges.sensorGain), leadRad: phase * error(ranges.sensorPhaseRad) },
      ] as const;
    });
    return { clockErrorS: error(ranges.clockS), transducers: Object.fromEntries(errors) };
  };
  return {
    network: {
      ...model,
      lines: model.lines.map((line) => (line.kind === 'line' ? drawLine(line) : line)),
      transformers: model.transformers.map(mistuned),
      sources: model.sources.map((source) => {
        const strength = factor(ranges.sourceImpedance);
        return {
          ...source,
          positiveOhm: scale(source.positiveOhm, strength),
          zeroOhm: scale(source.zeroOhm, strength),
        };
      }),
    },
    recorders: Object.fromEntries(model.monitors.map(({ name }) => [name, drawRecorder()])),
  };
}

function lineDrawer({ frequencyHz }: Network, ranges: ErrorRanges, random: Random): (line: Line) => Line {
  const error = (range: Range): number => random.uniform(...range);
  const [commonLength, resistance, earth] = [ranges.commonLength, ranges.resistance, ranges.earthPath].map(error);
  const constructions = new Map<string, { spacing: number; capacitance: number }>();
  return (line) => {
    const selfHPerM = line.inductanceH[0][0] / Math.max(line.lengthM, 1e-3);
    const key = `${line.phases.length} ${selfHPerM.toPrecision(3)}`;
    const construction = constructions.get(key) ?? {
      spacing: error(ranges.impedance),
      capacitance: error(ranges.capacitance),
    };
    constructions.set(key, construction);
    const sizes = random.uniform() < ranges.wrongConductorShare ? random.pick([-1, 1]) : 0;
    const gross = random.uniform() < ranges.wrongLengthShare ? GROSS_LENGTH_FACTOR : 1;
    // Spacing and size act on what a conductor does not share with the others, which keeps the matrix positive.
    const ownH = line.inductanceH[0][0] - (line.inductanceH[0][1] ?? 0);
    const sizeH = (MU0_OVER_2PI_H_PER_M * line.lengthM * Math.log(CONDUCTOR_STEP)) / 2;
    return withLineErrors(line, frequencyHz, {
      length: (1 + commonLength) * Math.max(0.1, 1 + gross * error(ranges.length)),
      impedance: 1,
      resistance: (1 + resistance) * (1 + error(ranges.conductor)) * CONDUCTOR_STEP ** sizes,
      capacitance: 1 + construction.capacitance,
      earthResistance: 1 + earth,
      earthInductance: 1 + EARTH_INDUCTANCE_SHARE * earth,
      selfInductanceH: construction.spacing * ownH + sizes * Math.min(sizeH, ownH / 5),
    });
  };
}
