import type { Line, Shunt } from '#network';
import { abs, add, type Complex, complex, div, mul, ONE, scale, squareMatrix, ZERO } from '#numerics';
import { fromSequence } from '../sequence.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { nodeKey } from './earthing.js';
import { readWiring, type Wiring } from './legs.js';
import { seriesElement } from './lines.js';

const MAX_STEPS = 100;

/** A capacitor or a reactor: in series when its second bus is another one, and otherwise a shunt. */
export function readReactive(element: Element, context: BuildContext, hasControl: boolean): Line | Shunt | undefined {
  const wiring = readWiring(element, context);
  const isCapacitor = element.elementClass.name === 'Capacitor';
  const bus2 = element.last('bus2');
  const far = bus2 && context.buses.connect(bus2, wiring.phases);
  if (far && far.bus !== wiring.bus && far.nodes.some((node) => node >= 1 && node <= 3)) {
    if (isCapacitor)
      context.warnings.add(
        element.label,
        'a series capacitor is taken to be bypassed, as its gap does in a heavy fault',
        'large',
      );
    const matrices = isCapacitor ? uncoupled(wiring.phases, ZERO) : reactorMatrices(element, wiring, context);
    const constants = { ...matrices, capacitanceNf: fromSequence(wiring.phases, 0, 0), baseHz: context.frequencyHz };
    return seriesElement(element, context, constants, { kind: 'reactor', lengthM: 0, earthReturnH: 0 });
  }
  if (!element.inService && !isCapacitor) return undefined;
  if (element.last('cmatrix', 'rmatrix', 'xmatrix', 'z0'))
    context.warnings.add(element.label, 'coupling between the phases of a shunt is ignored', 'small');
  if (far) wiring.nodes[wiring.phases] = far.nodes[0];
  const states = element.last('states')?.numbers() ?? [];
  const isIn = (step: number): boolean => element.inService && states[step] !== 0;
  const siemens = isCapacitor
    ? capacitorSiemens(element, wiring, isIn, context)
    : div(ONE, reactorOhm(element, wiring, context));
  const legs = context.starPoints.legsOf(wiring, siemens);
  // A bank that the model leaves out, whole or in part, can be put in.
  const isSwitched = isCapacitor && (hasControl || !element.inService || states.includes(0));
  // A bank with a floating star point acts as the delta of a third of its admittance.
  const floats =
    !wiring.delta &&
    wiring.phases === 3 &&
    wiring.nodes[3] > 3 &&
    !context.earthing.ohmAt(nodeKey(wiring.bus, wiring.nodes[3]));
  const ratedSusceptanceS = isSwitched
    ? capacitorSiemens(element, wiring, () => true, context).im / (floats ? 3 : 1)
    : 0;
  const steps = element.last('numsteps')?.count(MAX_STEPS) ?? 1;
  return {
    name: element.name,
    kind: isCapacitor ? 'capacitor' : 'reactor',
    bus: wiring.bus,
    legs,
    seriesShare: siemens.re > 0 ? 1 : 0,
    ...(isSwitched && { switching: { ratedSusceptanceS, steps } }),
  };
}

export function capacitorSiemens(
  element: Element,
  { phases, legVolts }: Wiring,
  isIn: (step: number) => boolean,
  { frequencyHz, warnings }: BuildContext,
): Complex {
  const given = element.last('kvar', 'cuf', 'cmatrix');
  const baseHz = element.last('basefreq')?.positive() ?? element.baseHz;
  const microfarads = given !== undefined && given.property !== 'kvar';
  const values = given?.property === 'cmatrix' ? [given.matrix(phases)[0][0]] : (given?.numbers() ?? [1200]);
  // One rating that was set before the number of steps is shared among them.
  const steps = element.last('numsteps')?.count(MAX_STEPS) ?? 1;
  const sizes = values.length === 1 && !microfarads ? Array<number>(steps).fill(values[0] / steps) : values;
  const inService = sizes.reduce((sum, size, step) => sum + (isIn(step) ? size : 0), 0);
  const farads = microfarads ? inService * 1e-6 : (inService * 1e3) / phases / legVolts ** 2 / (2 * Math.PI * baseHz);
  const siemens = complex(0, 2 * Math.PI * frequencyHz * farads);
  const [resistanceOhm, reactanceOhm, harmonic] = ['r', 'xl', 'harm'].map(
    (name) => element.last(name)?.numbers()[0] ?? 0,
  );
  if (reactanceOhm !== 0 || harmonic !== 0)
    warnings.add(element.label, 'the tuning reactor counts at power frequency only', 'small');
  return div(siemens, add(ONE, mul(siemens, complex(resistanceOhm, reactanceOhm))));
}

export function reactorOhm(element: Element, { phases, legVolts }: Wiring, { frequencyHz }: BuildContext): Complex {
  const baseHz = element.last('basefreq')?.positive() ?? element.baseHz;
  const given = element.last('kvar', 'x', 'z', 'z1', 'lmh', 'xmatrix');
  let resistanceOhm = element.last('r')?.number() ?? element.last('rmatrix')?.matrix(phases)[0][0] ?? 0;
  let reactanceOhm: number;
  if (!given || given.property === 'kvar') reactanceOhm = (legVolts ** 2 * phases) / ((given?.positive() ?? 100) * 1e3);
  else if (given.property === 'x') reactanceOhm = given.number();
  else if (given.property === 'lmh') reactanceOhm = 2 * Math.PI * baseHz * given.number() * 1e-3;
  else if (given.property === 'xmatrix') reactanceOhm = given.matrix(phases)[0][0];
  else ({ re: resistanceOhm, im: reactanceOhm } = given.complex());
  const ohm = complex(resistanceOhm, (reactanceOhm * frequencyHz) / baseHz);
  const parallelOhm = element.last('rp')?.number() ?? 0;
  return parallelOhm > 0 && abs(ohm) > 0 ? div(scale(ohm, parallelOhm), add(ohm, complex(parallelOhm))) : ohm;
}

interface SeriesMatrices {
  resistanceOhm: number[][];
  reactanceOhm: number[][];
}

function uncoupled(phases: number, { re, im }: Complex): SeriesMatrices {
  return {
    resistanceOhm: squareMatrix(phases, (i, j) => (i === j ? re : 0)),
    reactanceOhm: squareMatrix(phases, (i, j) => (i === j ? im : 0)),
  };
}

function reactorMatrices(element: Element, wiring: Wiring, context: BuildContext): SeriesMatrices {
  const { phases } = wiring;
  const positive = reactorOhm(element, wiring, context);
  const zero = element.last('z0')?.complex() ?? positive;
  return {
    resistanceOhm: element.last('rmatrix')?.matrix(phases) ?? fromSequence(phases, positive.re, zero.re),
    reactanceOhm: element.last('xmatrix')?.matrix(phases) ?? fromSequence(phases, positive.im, zero.im),
  };
}
