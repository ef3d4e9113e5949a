import { topologyOf } from '#network';
import type { Random } from '#numerics';
import {
  drawAsBuilt,
  drawInService,
  type Fault,
  NO_ERRORS,
  type Recorder,
  simulate,
  simulateBurst,
  type Simulation,
} from '#simulation';
import { tapReports } from '../plant-state.js';
import type { Study } from './studied-faults.js';

const CYCLES = { before: 5, after: 6 };
/** A PMU needs several frames on either side of the inception. */
const PMU_SPAN_S = { before: 1, after: 0.45 };
/** A burst lasts for three passes of the longest way at half the speed of light. */
const BURST_S_PER_M = 3 / 1.5e8;
const BURST_BEFORE_S = 200e-6;
// Assumed.
const MOST_OFF_NOMINAL_HZ = 0.05;
const MOST_HARMONIC_SHARE = 0.015;

type Observed = Pick<Simulation, 'records'> & Partial<Simulation> & { plant?: ReturnType<typeof tapReports> };

/** One fault on a fresh draw of the feeder. Where the loads are known exactly, so is the whole operating state. */
export function simulateFault(study: Study, fault: Omit<Fault, 'atS'>, random: Random): Observed {
  const { network: model, errors, rateHz, noise } = study;
  const seed = Math.floor(random.uniform(0, 2 ** 31));
  const recorder: Recorder = { rateHz, noise };
  if (study.bursts) {
    const farthestM = [...topologyOf(model).fromSource.distanceM.values()].reduce((a, b) => Math.max(a, b));
    // A wave's speed is set by the dielectric, so errors of spacing, conductor and capacitance do not reach it.
    const { impedance, capacitance } = NO_ERRORS;
    const { network, recorders } = drawAsBuilt(
      model,
      { ...errors, impedance, capacitance, wrongConductorShare: 0 },
      random,
    );
    const durationS = 2 * BURST_BEFORE_S + BURST_S_PER_M * farthestM;
    return simulateBurst(network, { durationS, fault: { ...fault, atS: BURST_BEFORE_S }, recorder, recorders, seed });
  }
  const built = drawAsBuilt(model, errors, random);
  const cycleS = 1 / model.frequencyHz;
  const { before, after } = study.framesPerS
    ? PMU_SPAN_S
    : { before: CYCLES.before * cycleS, after: CYCLES.after * cycleS };
  const scenario = {
    durationS: before + after,
    events: [{ ...fault, atS: before }],
    recorder,
    recorders: built.recorders,
    indicators: study.indicators,
    sagBuses: study.sags,
    seed,
  };
  if (errors.load[1] === 0) {
    const simulation = simulate(built.network, scenario);
    return { ...simulation, plant: tapReports(built.network, model.name, simulation.records[0].startNs) };
  }
  const { network, conditions } = drawInService(built.network, errors, random);
  return simulate(network, {
    ...scenario,
    ...conditions,
    frequencyHz: model.frequencyHz + random.uniform(-MOST_OFF_NOMINAL_HZ, MOST_OFF_NOMINAL_HZ),
    harmonics: [5, 7].map((order) => ({ order, share: random.uniform(0, MOST_HARMONIC_SHARE) })),
  });
}
