// One uniform line between two ends, solved on paper: by symmetrical components, and in time for a single loop.
import {
  addSeconds,
  type Evidence,
  EXACT_PRIORS,
  type FaultType,
  type ModelPriors,
  parseTime,
  type WaveformCapture,
} from '#domain';
import { type FaultCase, faultCaseOf } from '#location';
import { add, type Complex, complex, div, mul, polar, scale, sub, ZERO } from '#numerics';
import { networkOf } from './models.js';

/** Zero and positive sequence. */
export type Ohms = [Complex, Complex];
type Signal = (afterS: number) => number;

export const LENGTH_M = 20_000;
export const LINE: Ohms = [complex(8, 24), complex(4, 8)];
export const SOURCE: Ohms = [complex(1, 3), complex(1, 2)];
const EMF = complex(20e3 / Math.sqrt(3));
const OMEGA = 100 * Math.PI;
const INCEPTION_NS = parseTime('2026-05-04T10:00:00Z');
const [BEFORE_S, AFTER_S] = [0.1, 0.12];

export interface Scene {
  type: 'AG' | 'BC' | 'ABC';
  share: number;
  ohm: number;
  /** A source, or without `emf` a load. */
  far: { ohms: Ohms; emf?: Complex };
  farClockS?: number;
}

const written = ([zero, positive]: Ohms, per = 1) =>
  `r1=${positive.re / per} x1=${positive.im / per} r0=${zero.re / per} x0=${zero.im / per}`;

function modelOf(atFarEnd: string) {
  return networkOf(`Set DefaultBaseFrequency=50
    New Circuit.t bus1=s basekv=20 ${written(SOURCE)}
    New Line.l bus1=s bus2=r ${written(LINE, 20)} c1=0 c0=0 rg=0 length=20 units=km
    New Monitor.S Line.l 1
    New Monitor.R Line.l 2
    ${atFarEnd}`);
}

function captureOf(monitorId: string, type: FaultType, signals: Signal[], rateHz: number, clockS = 0): WaveformCapture {
  const inceptionNs = addSeconds(INCEPTION_NS, clockS);
  const sampled = (signal: Signal) =>
    new Float32Array((BEFORE_S + AFTER_S) * rateHz).map((_, n) => signal((n + 0.5) / rateHz - BEFORE_S));
  const channels = Object.fromEntries(
    ['VA', 'VB', 'VC', 'IA', 'IB', 'IC'].map((name, at) => [name, sampled(signals[at])]),
  );
  const startNs = addSeconds(inceptionNs, 0.5 / rateHz - BEFORE_S);
  return {
    medium: 'waveform',
    id: monitorId,
    feederId: 't',
    monitorId,
    revision: 1,
    warnings: [],
    waveform: { startNs, rateHz, synchronised: clockS === 0, channels },
    disturbance: {
      nature: 'fault',
      direction: 'forward',
      inceptionNs,
      frequencyHz: 50,
      type,
      selfClearing: false,
      highImpedance: false,
      peakCurrentA: 0,
      segments: [{ state: 'fault', type, startNs: inceptionNs }],
      defects: [],
    },
  };
}

const wave = (phasor: Complex, afterS: number) => Math.SQRT2 * mul(phasor, polar(1, OMEGA * afterS)).re;
const inPhase = (sequences: Complex[], phase: number) =>
  sequences.map((value, order) => mul(value, polar(1, (-2 * Math.PI * order * phase) / 3))).reduce(add);

/** Zero, positive and negative sequence of the current into the fault. */
function faultSequences({ type, ohm }: Scene, volts: Complex, [zero, positive]: Complex[]): Complex[] {
  if (type === 'ABC') return [ZERO, div(volts, add(positive, complex(ohm))), ZERO];
  const loopOhm = add(scale(positive, 2), type === 'AG' ? add(zero, complex(3 * ohm)) : complex(ohm));
  const amps = div(volts, loopOhm);
  return type === 'AG' ? [amps, amps, amps] : [ZERO, amps, scale(amps, -1)];
}

/** Steady waves before and during a fault, at both ends. */
export function steadyFault(scene: Scene, priors: ModelPriors = EXACT_PRIORS) {
  const { type, share, far } = scene;
  const ends = [
    { name: 'S', ohms: SOURCE, emf: EMF, way: share, sign: 1 },
    { name: 'R', ohms: far.ohms, emf: far.emf ?? ZERO, way: 1 - share, sign: -1 },
  ];
  const [left, right] = ends.map(({ ohms, way }) => [0, 1, 1].map((at) => add(ohms[at], scale(LINE[at], way))));
  const thevenin = left.map((ohm, order) => div(mul(ohm, right[order]), add(ohm, right[order])));
  const loadAmps = div(sub(EMF, ends[1].emf), add(left[1], right[1]));
  const faultAmps = faultSequences(scene, sub(EMF, mul(left[1], loadAmps)), thevenin);
  const states = ends.map(({ ohms, emf, sign }, end) => {
    const before = [ZERO, scale(loadAmps, sign), ZERO];
    const during = before.map((amps, order) =>
      add(amps, div(mul(faultAmps[order], thevenin[order]), [left, right][end][order])),
    );
    return [before, during].map((amps) => {
      const volts = amps.map((value, order) => sub(order === 1 ? emf : ZERO, mul(ohms[Math.min(order, 1)], value)));
      return [volts, amps].flatMap((sequences) => [0, 1, 2].map((phase) => inPhase(sequences, phase)));
    });
  });
  const captures = states.map(([before, during], end) => {
    const signals = before.map((phasor, at) => (afterS: number) => wave(afterS < 0 ? phasor : during[at], afterS));
    return captureOf(ends[end].name, type, signals, 1600, end === 1 ? scene.farClockS : 0);
  });
  const kva = div(complex(400e3), far.ohms[1]);
  const network = modelOf(
    far.emf
      ? `New Vsource.far bus1=r basekv=20 ${written(far.ohms)}`
      : `New Load.far bus1=r kv=20 kw=${kva.re} kvar=${-kva.im}`,
  );
  const caseOf = (evidence: Evidence[]): FaultCase => ({ ...faultCaseOf(evidence, network, priors), type });
  return {
    oneEnd: caseOf([captures[0]]),
    bothEnds: caseOf(captures),
    preFault: states[0][0],
    phasors: states[0][1],
    captures,
    caseOf,
  };
}

/** Phase A to ground on the unloaded line: a sine wave in a series R and L, less an offset that decays. */
export function transientFault(share: number, ohm: number): FaultCase {
  const upTo = (way: number) => {
    const [zero, positive] = SOURCE.map((source, at) => add(source, scale(LINE[at], way)));
    return [scale(add(zero, scale(positive, 2)), 1 / 3), scale(sub(zero, positive), 1 / 3)];
  };
  const loopOhm = add(upTo(share)[0], complex(ohm));
  const emf = (phase: number, afterS: number) => wave(mul(EMF, polar(1, -0.5 - (2 * Math.PI * phase) / 3)), afterS);
  const steady = div(mul(EMF, polar(1, -0.5)), loopOhm);
  const amps: Signal = (afterS) =>
    afterS < 0 ? 0 : wave(steady, afterS) - wave(steady, 0) * Math.exp((-afterS * OMEGA * loopOhm.re) / loopOhm.im);
  const inductive: Signal = (afterS) => (afterS < 0 ? 0 : (emf(0, afterS) - loopOhm.re * amps(afterS)) / loopOhm.im);
  const voltsAt = (way: number) =>
    [0, 1, 2].map((phase): Signal => {
      const { re, im } = upTo(way)[Math.min(phase, 1)];
      return (afterS) => emf(phase, afterS) - re * amps(afterS) - im * inductive(afterS);
    });
  const none: Signal = () => 0;
  const captures = [
    captureOf('S', 'AG', [...voltsAt(0), amps, none, none], 100_000),
    captureOf('R', 'AG', [...voltsAt(share), none, none, none], 100_000),
  ];
  return { ...faultCaseOf(captures, modelOf(''), EXACT_PRIORS), type: 'AG' };
}
