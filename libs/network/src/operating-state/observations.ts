// What is known of the flow. A monitor gives |V|, P and Q of each phase, which need no common clock.
// A regulator's control gives |V - Z I| = its target, to within its band.
import { PHASES } from '#domain';
import { abs, add, block, type Complex, conj, mean, mul, scale, sub, ZERO } from '#numerics';
import type { VoltageControl } from '../controls.js';
import type { Monitor, Transformer } from '../network.js';
import type { NodeVolts } from './load-flow.js';
import { nominalVoltsAt, tappedWinding } from './state.js';
import type { Unknowns } from './unknowns.js';

/** A monitor's RMS phasors before an event, for phases A, B and C. Either kind may be missing. */
export interface MeasuredFlow {
  monitor: Monitor;
  volts?: readonly Complex[];
  /** From the monitor's bus into its element. */
  amps?: readonly Complex[];
}

export interface Observation {
  values: number[];
  sds: number[];
  predict(volts: NodeVolts, x: Float64Array): number[];
  /** The unknown tap that this is the control of. It does not hold while that tap is at a limit. */
  controls?: number;
}

/** A class 0.5 VT, and a protection CT with its VT at load current. */
const VOLTS_ERROR = 0.004;
const POWER_ERROR = 0.015;
/** Assumed: what a recorder that is scaled for fault current resolves. */
const LEAST_ERROR_A = 0.2;
/** Assumed: what wrong impedances and an uneven load do to the voltage that is computed at a regulator. */
const DROP_ERROR = 0.005;
/** A tap rests anywhere in the band, and more often near the edge by which it came in. */
const SD_PER_BAND = 1 / 3;

export function flowObservations(unknowns: Unknowns, { monitor, volts, amps }: MeasuredFlow): Observation[] {
  const { network, model } = unknowns;
  const nominalVolts = nominalVoltsAt(network, monitor.bus);
  const phases = PHASES.filter((phase) => volts && abs(volts[phase]) > nominalVolts / 2);
  if (!volts || phases.length === 0) return [];
  const node = model.node(monitor.bus);
  // The neutral of an unearthed network is displaced by asymmetries that no model has.
  const balanced = (all: readonly Complex[]): Complex[] => {
    const neutral = phases.length === 3 ? scale(all.reduce(add), 1 / 3) : ZERO;
    return phases.map((phase) => sub(all[phase], neutral));
  };
  const magnitudes: Observation = {
    values: balanced(volts).map(abs),
    sds: phases.map(() => VOLTS_ERROR * nominalVolts),
    predict: (voltsAt) => balanced(block.elements(voltsAt(node))).map(abs),
  };
  if (!amps || monitor.element.kind === 'injector') return [magnitudes];

  const powers = (v: readonly Complex[], i: readonly Complex[]): number[] =>
    balanced(v).flatMap((own, rank) => {
      const { re, im } = mul(own, conj(i[phases[rank]]));
      return [re, im];
    });
  const transformer = network.transformers.find(
    ({ name }) => monitor.element.kind === 'transformer' && name === monitor.element.name,
  );
  const terms = transformer ? [] : model.monitorTerms(monitor);
  const ampsAt = (voltsAt: NodeVolts, x: Float64Array): block.Vector =>
    transformer
      ? ampsInto(unknowns, transformer, node, voltsAt, x)
      : terms.reduce((total, [at, matrix]) => block.add(total, block.apply(matrix, voltsAt(at))), block.ZERO_VECTOR);
  const sd = nominalVolts * Math.hypot(POWER_ERROR * mean(phases.map((phase) => abs(amps[phase]))), LEAST_ERROR_A);
  const values = powers(volts, amps);
  return [
    magnitudes,
    {
      values,
      sds: values.map(() => sd),
      predict: (voltsAt, x) => powers(block.elements(voltsAt(node)), block.elements(ampsAt(voltsAt, x))),
    },
  ];
}

export function controlObservations(unknowns: Unknowns): Observation[] {
  return [...unknowns.taps].flatMap(([transformer, index]): Observation[] => {
    const control = transformer.tapChanger?.control;
    if (!control || unknowns.priors[index].sd === 0) return [];
    return [
      {
        values: [control.targetVolts],
        sds: [Math.hypot(SD_PER_BAND * control.bandVolts, DROP_ERROR * control.targetVolts)],
        predict: (voltsAt, x) => [controlledVolts(unknowns, transformer, control, voltsAt, x)],
        controls: index,
      },
    ];
  });
}

function controlledVolts(
  unknowns: Unknowns,
  transformer: Transformer,
  control: VoltageControl,
  voltsAt: NodeVolts,
  x: Float64Array,
): number {
  const { bus, coils } = transformer.windings[tappedWinding(transformer)];
  const { from, to } = coils[control.coil];
  const at = (phasors: block.Vector, end: typeof from): Complex =>
    end === 'neutral' ? ZERO : block.element(phasors, end);
  const volts = voltsAt(unknowns.model.node(control.bus ?? bus));
  const across = sub(at(volts, from), at(volts, to));
  if (control.bus) return abs(across);
  const inward = at(ampsInto(unknowns, transformer, unknowns.model.node(bus), voltsAt, x), from);
  return abs(add(across, mul(control.lineDropOhm, inward)));
}

function ampsInto(
  unknowns: Unknowns,
  transformer: Transformer,
  node: number,
  voltsAt: NodeVolts,
  x: Float64Array,
): block.Vector {
  let amps = block.ZERO_VECTOR;
  for (const one of unknowns.blocksOf(transformer)) {
    const [row, column, admittance] = one;
    if (row === node)
      amps = block.add(amps, block.apply(admittance, voltsAt(column)), unknowns.tapFactor(transformer, one, x));
  }
  return amps;
}
