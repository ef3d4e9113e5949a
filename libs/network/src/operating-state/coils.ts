import { sum } from '#numerics';
import type { Network } from '../network.js';
import type { ReportedState } from './reported.js';
import { coilWinding, type Uncertain } from './state.js';

/** Assumed: a coil is retuned as the network is switched, and its model seldom follows. */
const MODELLED_SD = 0.1;
/** Further apart than this, the coil has been moved since it was modelled or reported. */
const AGREEING_SDS = 3;

/**
 * Each coil's reactance, by transformer: as reported or else as modelled, and weighed against a measurement.
 * @param measuredOhm That of all coils in parallel, so it is used only where there is one.
 */
export function estimateCoils(
  network: Network,
  reported: ReportedState,
  measuredOhm?: Uncertain,
): Map<string, Uncertain> {
  const coils = network.transformers.flatMap((transformer): [string, Uncertain][] => {
    const neutral = coilWinding(transformer)?.neutral;
    if (typeof neutral !== 'object') return [];
    const modelled = { value: neutral.reactanceOhm, sd: MODELLED_SD * neutral.reactanceOhm };
    return [[transformer.name, reported.coilsOhm.get(transformer.name) ?? modelled]];
  });
  if (coils.length !== 1 || !measuredOhm) return new Map(coils);
  const [[name, expected]] = coils;
  const agrees = Math.abs(measuredOhm.value - expected.value) < AGREEING_SDS * Math.hypot(measuredOhm.sd, expected.sd);
  const both = agrees ? [expected, measuredOhm] : [measuredOhm];
  const precision = sum(both.map(({ sd }) => sd ** -2));
  return new Map([
    [name, { value: sum(both.map(({ value, sd }) => value / sd ** 2)) / precision, sd: precision ** -0.5 }],
  ]);
}
