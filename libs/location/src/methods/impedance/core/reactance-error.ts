// The fault's apparent impedance is Zf = (Vmonitor - drop) / J. To first order its reactance is wrong by
//
//   Im(error of the drop / J)  +  Rf * (error of the angle of J against V)
//
// and each cause below enters one of the two terms, independently of the others.
import { commonReactanceError, type ModelPriors } from '#domain';
import type { ForwardZone, ZoneSpan } from '#network';
import { abs, block, div, mul, sub } from '#numerics';
import { stateEstimateOf } from '../../../analysis/operating-state.js';
import { memoised } from '../../../memoise.js';
import type { FaultCase } from '../../method.js';
import type { End, PhasorsAtPlace } from './end.js';
import { type FaultLoop, residualOf } from './loop.js';

/** One standard deviation each, in ohms of the loop. */
export interface ReactanceError {
  totalOhm: number;
  noiseOhm: number;
  /** The error of the fault's resistance. */
  resistanceOhm: number;
}

/** A path has several lines, whose errors of length partly cancel. */
const LENGTH_AVERAGING = 0.6;
/** Once their sum is fitted, the loads' own errors leave this share of the prior in what they do together. */
const LOAD_AVERAGING = 0.15;
/** A source's impedance is known in angle better than in size. */
const SOURCE_ANGLE_FRACTION = 0.5;
/** The prior moves the mutual reactance by this share of itself: soil acts through a logarithm, a neutral directly. */
const EARTH_REACTANCE_FRACTION = 0.35;
/**
 * An arc's conductance lags behind its current, so it has a reactance: by Kizilcay's equation about 0.15 of its
 * resistance for a lag of half a millisecond. Its voltage is assumed to be up to a twentieth of the supply's.
 */
const ARC = { reactanceRatio: 0.15, voltsPu: 0.05 };
/** What remains with an exact model: the sections' series and the estimate of frequency. */
const FLOOR = 3e-4;

/** The share by which all the lines' reactance may be wrong as the sensors see it, with the frequency this share off. */
export function scaleError(priors: ModelPriors, offNominal = 0): number {
  return Math.hypot(
    commonReactanceError(priors),
    LENGTH_AVERAGING * priors.length,
    Math.SQRT2 * priors.sensorGain,
    offNominal,
    FLOOR,
  );
}

/** The share by which the current that the network ahead draws may be wrong. */
export function admittanceError(priors: ModelPriors, hasSource: boolean): number {
  return Math.hypot(
    LOAD_AVERAGING * priors.load,
    hasSource ? SOURCE_ANGLE_FRACTION * priors.sourceImpedance : priors.capacitance / 2,
  );
}

export function earthError(priors: ModelPriors): number {
  return EARTH_REACTANCE_FRACTION * priors.earthPath;
}

/** By the regulated bus: the relative error of its least certain tap. */
const tapErrorsOf = memoised((faultCase: FaultCase): Map<string, number> => {
  const errors = new Map<string, number>();
  for (const { name, windings } of faultCase.network.transformers) {
    const tap = stateEstimateOf(faultCase).states[0].taps?.get(name);
    for (const { bus } of tap?.sd ? windings : [])
      errors.set(bus, Math.max(errors.get(bus) ?? 0, (tap?.sd ?? 0) / (tap?.value ?? 1)));
  }
  return errors;
});

/** A ratio a scales all that lies beyond it by 1/a^2. */
export function tapErrorM(
  faultCase: FaultCase,
  { reach }: ForwardZone,
  { section, flipped, startM }: ZoneSpan,
  distancePu: number,
): number {
  const errors = tapErrorsOf(faultCase);
  let [bus, errorM] = [flipped ? section.line.bus2 : section.line.bus1, 0];
  for (let link; errors.size > 0 && (link = reach.back.get(bus)); bus = link.toBus) {
    if (link.line) continue;
    const beyondM = startM + distancePu * section.lengthM - (reach.distanceM.get(bus) ?? 0);
    errorM = Math.hypot(errorM, 2 * (errors.get(bus) ?? 0) * beyondM);
  }
  return errorM;
}

export function reactanceError(
  { reading, zone }: End,
  loop: FaultLoop,
  priors: ModelPriors,
  { pathOhm, ownOhm, voltageRatio }: ZoneSpan,
  distancePu: number,
  phasors: PhasorsAtPlace,
): ReactanceError {
  const { volts, amps, disturbance } = reading;
  const faultAmps = loop.of(phasors.change.faultAmps);
  const perAmp = 1 / abs(faultAmps);
  const faultOhm = abs(loop.of(phasors.volts)) * perAmp;
  const drop = sub(loop.of(block.scale(volts.during, voltageRatio)), loop.of(phasors.volts));
  const dropOhm = div(drop, faultAmps);
  const throughFraction = div(loop.of(amps.during), faultAmps);
  const lineOhm = div(drop, loop.of(amps.during));

  const [phase] = loop.phases;
  const selfOhm = block.element(block.add(pathOhm, ownOhm, distancePu), 4 * phase);
  const earthOhm = loop.isEarthFault ? mul(selfOhm, div(residualOf(amps.during), faultAmps)).im / 2 : 0;
  const bypassFraction = abs(sub(faultAmps, loop.of(block.scale(amps.change, 1 / voltageRatio)))) * perAmp;
  const loadDropOhm =
    abs(sub(loop.of(block.scale(volts.before, voltageRatio)), loop.of(phasors.before.volts))) * perAmp;

  const supplyOhm = abs(loop.of(volts.before)) * voltageRatio * perAmp;
  const arcOhm = priors.load > 0 ? Math.min(faultOhm, ARC.voltsPu * supplyOhm) : 0;

  const noiseOhm =
    Math.hypot(volts.error * voltageRatio, (faultOhm + abs(dropOhm)) * (amps.error / voltageRatio)) *
    perAmp *
    block.norm(loop.weights);
  const totalOhm = Math.hypot(
    noiseOhm,
    dropOhm.im * scaleError(priors, disturbance.frequencyHz / zone.network.frequencyHz - 1),
    earthOhm * earthError(priors),
    lineOhm.re * throughFraction.im * priors.resistance,
    ARC.reactanceRatio * arcOhm,
    (dropOhm.re + faultOhm) * (priors.sensorPhaseRad ?? 0),
    zone.hasSource ? 0 : loadDropOhm * LOAD_AVERAGING * priors.load,
    faultOhm * Math.hypot(priors.sensorGain, bypassFraction * admittanceError(priors, zone.hasSource), FLOOR),
  );
  return {
    totalOhm,
    noiseOhm,
    resistanceOhm: Math.hypot(totalOhm, dropOhm.re * Math.hypot(priors.resistance, priors.earthPath / 2, 0.02)),
  };
}
