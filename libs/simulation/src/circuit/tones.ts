import { type Complex, complex, mul, multiplyComplex, polar, scale } from '#numerics';
import { coilAdmittance, stampContacts, stampFixed } from './admittance.js';
import type { ActiveDevice, Circuit, Drive, Generator, Tone } from './circuit.js';
import type { NodalMatrix } from './nodal-matrix.js';

export interface Harmonic {
  order: number;
  /** Of the supply's fundamental voltage. */
  share: number;
}

export interface ToneSettings {
  frequencyHz: number;
  harmonics: readonly Harmonic[];
  /** Zero for continuous time. */
  stepS: number;
}

/** The steady state, exact for the stepping rule itself, so that a run begins without any transient. */
export function solveTones(circuit: Circuit, matrix: NodalMatrix, settings: ToneSettings): Tone[] {
  const { frequencyHz, harmonics, stepS } = settings;
  return [{ order: 1, share: 1 }, ...harmonics].map(({ order, share }) => {
    const omegaRadS = 2 * Math.PI * frequencyHz * order;
    const s = complex(0, stepS > 0 ? (2 / stepS) * Math.tan((omegaRadS * stepS) / 2) : omegaRadS);
    const [generators, devices] = order === 1 ? [circuit.generators, circuit.devices] : [[], []];
    const supplies = circuit.supplies.flatMap(({ coil, peakVolts, anglesRad }) => {
      const emf = anglesRad.map((angleRad) => polar(peakVolts * share, angleRad * order));
      const shortCircuitAmps = multiplyComplex(coilAdmittance(coil, s), emf);
      return shortCircuitAmps.map((amps, k) => ({ from: coil.from[k], to: coil.to[k], peakAmps: scale(amps, -1) }));
    });
    const solve = (equivalents: readonly Generator[], drives: readonly Drive[]): Tone['across'] => {
      stampFixed(matrix, circuit, s);
      stampContacts(matrix, circuit);
      for (const { from, to, admittanceS } of [...generators, ...equivalents]) matrix.addBranch(from, to, admittanceS);
      matrix.factor();
      return solveDrives(matrix, circuit.nodeCount, [...supplies, ...drives]).across;
    };
    const across = solve([], settleDevices(devices, s, solve));
    return {
      omegaRadS,
      s,
      supplies,
      generators: generators.map(({ from, to, admittanceS: y }) => ({ from, to, peakAmps: mul(y, across(from, to)) })),
      across,
    };
  });
}

function settleDevices(
  devices: readonly ActiveDevice[],
  s: Complex,
  solve: (equivalents: readonly Generator[], drives: readonly Drive[]) => Tone['across'],
): Drive[] {
  if (devices.length === 0) return [];
  const contacts = devices.flatMap((device) => device.contacts);
  for (const contact of contacts) contact.closed = false;
  const across = solve(
    devices.flatMap(({ equivalent }) => equivalent),
    [],
  );
  for (const contact of contacts) contact.closed = true;
  return devices.flatMap((device) => device.settle({ across, s }));
}

/** The voltages that these currents raise in a factored matrix. */
export function solveDrives(
  matrix: NodalMatrix,
  nodeCount: number,
  drives: readonly Drive[],
): { across: (from: number, to: number) => Complex } {
  const re = new Float64Array(nodeCount);
  const im = new Float64Array(nodeCount);
  for (const { from, to, peakAmps } of drives) {
    re[from] -= peakAmps.re;
    im[from] -= peakAmps.im;
    re[to] += peakAmps.re;
    im[to] += peakAmps.im;
  }
  matrix.solve(re, im);
  return { across: (from, to) => complex(re[from] - re[to], im[from] - im[to]) };
}

export function valueAt(phasor: Complex, omegaRadS: number, timeS: number): number {
  return phasor.re * Math.cos(omegaRadS * timeS) - phasor.im * Math.sin(omegaRadS * timeS);
}

/** Adds a sinusoid to samples that start at `startS`. */
export function addTone(
  samples: Float64Array,
  phasor: Complex,
  omegaRadS: number,
  startS: number,
  stepS: number,
): void {
  const turn = polar(1, omegaRadS * stepS);
  let { re, im } = mul(phasor, polar(1, omegaRadS * startS));
  for (let index = 0; index < samples.length; index++) {
    samples[index] += re;
    const next = re * turn.re - im * turn.im;
    im = re * turn.im + im * turn.re;
    re = next;
  }
}
