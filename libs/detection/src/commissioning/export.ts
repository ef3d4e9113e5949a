// Generation ahead of a monitor turns its currents as a wrong wiring would. Each phase's current, against its voltage,
//   I = idle + loading (full - idle) - g,
// where the model gives `idle` and `full`, and g is the same active current on every phase. Least squares gives both.
import { CURRENT_CHANNELS, PHASES, VOLTAGE_CHANNELS } from '#domain';
import { type Complex, abs, add, polar, scale, sub, sum } from '#numerics';
import type { PolarSet } from './healthy-phasors.js';

const LOADING_RANGE = [0.05, 1.3];
/** Less generation than this fraction of the load does not turn a current far. */
const MIN_GENERATION = 0.25;
/** Of the measured current and, where the model has generation, of the load: how far loads stray from the model's. */
const TOLERANCE = { measured: 0.25, load: 0.15 };

const size = (phasors: readonly Complex[]): number => Math.hypot(...phasors.map(abs));
const dot = (a: readonly Complex[], b: readonly Complex[]): number =>
  sum(a.map(({ re, im }, phase) => re * b[phase].re + im * b[phase].im));

function againstVoltages(set: PolarSet): Complex[] {
  return PHASES.map((phase) => {
    const [volts, amps] = [set[VOLTAGE_CHANNELS[phase]], set[CURRENT_CHANNELS[phase]]];
    return polar(amps?.rms ?? 0, (amps?.angleRad ?? 0) - (volts?.angleRad ?? NaN));
  });
}

/**
 * Whether generation explains the currents as they are wired.
 * @param models From full load down to idle.
 * @param isModelled The model has generation. Otherwise CTs that all face the wrong way must explain the currents worse.
 */
export function isExporting(measured: PolarSet, models: readonly PolarSet[], isModelled: boolean): boolean {
  const [amps, full, idle] = [measured, models[0], models[models.length - 1]].map(againstVoltages);
  const load = full.map((phasor, phase) => sub(phasor, idle[phase]));
  const lessIdle = (sign: number): Complex[] => amps.map((phasor, phase) => sub(scale(phasor, sign), idle[phase]));
  const meanActive = (phasors: readonly Complex[]): number => sum(phasors.map(({ re }) => re)) / 3;
  const lessMeanActive = (phasors: readonly Complex[]): Complex[] =>
    phasors.map((phasor) => add(phasor, { re: -meanActive(phasors), im: 0 }));
  const fit = (target: Complex[], shape: Complex[]): { loading: number; misfitA: number } => {
    const loading = Math.min(LOADING_RANGE[1], Math.max(LOADING_RANGE[0], dot(target, shape) / dot(shape, shape)));
    return { loading, misfitA: size(target.map((phasor, phase) => sub(phasor, scale(shape[phase], loading)))) };
  };
  const { loading, misfitA } = fit(lessMeanActive(lessIdle(1)), lessMeanActive(load));
  const generationA = loading * meanActive(load) - meanActive(lessIdle(1));
  const toleranceA = TOLERANCE.measured * size(amps) + (isModelled ? TOLERANCE.load * loading * size(load) : 0);
  if (!(generationA > MIN_GENERATION * loading * meanActive(load) && misfitA < toleranceA)) return false;
  return isModelled || misfitA < fit(lessIdle(-1), load).misfitA / 2;
}
