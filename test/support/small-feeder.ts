// A 20 kV source, a bus, one line and one load, solved step by step for the detector's tests.
//   source -- Zs -- bus (monitor `head`) -- breaker -- line -- end (monitor `end`) -- load
import { Matrix, inverse } from 'ml-matrix';
import {
  CURRENT_CHANNELS,
  type FaultType,
  type SampleBlock,
  VOLTAGE_CHANNELS,
  faultedPhases,
  involvesGround,
  parseTime,
  sampleCount,
  sliceWaveform,
} from '#domain';
import { seededRandom } from '#numerics';

export const PHASE_VOLTS = 11_547;
export const SOURCE_OHM = { re: 0.5, im: 4 };
export const LINE_OHM = { re: 3, im: 6 };
export const LOAD_OHM = { re: 100, im: 35 };
export const START_NS = parseTime('2026-05-04T10:00:00.000037Z');
export const SETTINGS = {
  nominalHz: 50,
  nominalVolts: PHASE_VOLTS,
  ratedLoadA: 110,
  reach: { groundOhm: 8, phaseOhm: 8 },
};

/** Closes at the first time, and opens at the current zero after the second. */
export type Span = [fromS: number, toS: number];

export interface Scene {
  seconds: number;
  rateHz?: number;
  nominalHz?: number;
  frequencyHz?: number;
  /** Of the peak before the event. */
  noise?: number;
  harmonics?: number;
  seed?: number;
  neutral?: 'solid' | 'isolated' | 'coil';
  faults?: { type: FaultType; ohm: number; span: Span; upstream?: boolean }[];
  /** Further branches at the end of the line. Negative reactance is a capacitor. */
  switched?: { re: number; im: number; span: Span; phases?: number[] }[];
  closed?: Span[];
}

interface Branch {
  from: number;
  to: number;
  re: number;
  im: number;
  spans?: Span[];
  emf?: (timeS: number) => number;
}

const [GROUND, NEUTRAL, BUS, END, STAR] = [0, 1, 2, 5, 8];
const SETTLING_S = 0.4;
const LEAST_STEPS_PER_S = 30_000;

export function recordScene(scene: Scene): { head: SampleBlock; end: SampleBlock } {
  const { rateHz = 6400, nominalHz = 50, noise = 0.002, seed = 1 } = scene;
  const { branches, nodes } = circuitOf(scene);
  const oversampling = Math.ceil(LEAST_STEPS_PER_S / rateHz);
  const stepRad = (2 * Math.PI * nominalHz) / rateHz / oversampling;
  const count = Math.round(scene.seconds * rateHz);
  const waves = Array.from({ length: 12 }, () => new Float32Array(count));
  const { step: solve, volts, amps } = stepper(branches, nodes, stepRad);
  for (let step = -Math.round(SETTLING_S * rateHz) * oversampling; step < count * oversampling; step++) {
    solve(step / oversampling / rateHz);
    if (step < 0 || step % oversampling !== 0) continue;
    for (let phase = 0, n = step / oversampling; phase < 3; phase++) {
      // The lines are the last three branches.
      const lineAmps = amps[amps.length - 3 + phase];
      waves[phase][n] = volts[BUS + phase];
      waves[3 + phase][n] = lineAmps;
      waves[6 + phase][n] = volts[END + phase];
      waves[9 + phase][n] = -lineAmps;
    }
  }
  const random = seededRandom(seed);
  waves.forEach((samples, index) => {
    const sigma = noise * Math.SQRT2 * (index % 6 < 3 ? PHASE_VOLTS : SETTINGS.ratedLoadA);
    if (noise > 0) for (let n = 0; n < count; n++) samples[n] += sigma * random.normal();
  });
  const block = (monitorId: string, first: number): SampleBlock => {
    const channels = [...VOLTAGE_CHANNELS, ...CURRENT_CHANNELS].map((name, index) => [name, waves[first + index]]);
    return {
      feederId: 'small',
      monitorId,
      startNs: START_NS,
      rateHz,
      synchronised: true,
      channels: Object.fromEntries(channels),
    };
  };
  return { head: block('head', 0), end: block('end', 6) };
}

function circuitOf({ nominalHz = 50, frequencyHz = nominalHz, harmonics = 0, neutral = 'solid', ...scene }: Scene) {
  const [busCapacitiveOhm, endCapacitiveOhm] = [1000, 4000];
  const resonantOhm = 1 / (3 / busCapacitiveOhm + 3 / endCapacitiveOhm);
  const earthing = {
    solid: { re: 0.01, im: 0 },
    isolated: { re: 1e6, im: 0 },
    coil: { re: 10, im: 0.95 * resonantOhm },
  };
  const branches: Branch[] = [{ from: NEUTRAL, to: GROUND, ...earthing[neutral] }];
  const lines: Branch[] = [];
  let nodes = STAR + 1;
  for (const phase of [0, 1, 2]) {
    const emf = (timeS: number): number => {
      const angle = 2 * Math.PI * (frequencyHz * timeS - phase / 3);
      const ramp = Math.min(1, 4 * (1 + timeS / SETTLING_S));
      return (
        ramp *
        Math.SQRT2 *
        PHASE_VOLTS *
        (Math.cos(angle) + harmonics * (Math.cos(5 * angle) + Math.cos(7 * angle) / 2))
      );
    };
    lines.push({ from: BUS + phase, to: END + phase, ...LINE_OHM, spans: scene.closed });
    branches.push(
      { from: NEUTRAL, to: BUS + phase, ...SOURCE_OHM, emf },
      { from: END + phase, to: neutral === 'solid' ? GROUND : STAR, ...LOAD_OHM },
      { from: BUS + phase, to: GROUND, re: 20, im: -busCapacitiveOhm },
    );
    if (neutral !== 'solid') branches.push({ from: END + phase, to: GROUND, re: 40, im: -endCapacitiveOhm });
  }
  for (const { type, ohm, span, upstream } of scene.faults ?? []) {
    const point = involvesGround(type) ? GROUND : nodes++;
    for (const phase of faultedPhases(type)) {
      branches.push({ from: (upstream ? BUS : END) + phase, to: point, re: ohm, im: 0, spans: [span] });
    }
  }
  for (const { re, im, span, phases = [0, 1, 2] } of scene.switched ?? []) {
    for (const phase of phases) branches.push({ from: END + phase, to: GROUND, re, im, spans: [span] });
  }
  return { branches: [...branches, ...lines], nodes };
}

/** Nodal analysis with the backward Euler rule. It gives the nodes' voltages and the branches' currents. */
function stepper(branches: Branch[], nodes: number, stepRad: number) {
  const siemens = branches.map(({ re, im }) => 1 / (re + (im > 0 ? im / stepRad : -im * stepRad)));
  const parts = branches.map(({ from, to, im, spans, emf }) => ({
    from,
    to,
    im,
    spans: spans ?? [[-Infinity, Infinity]],
    emf,
    on: false,
  }));
  const [volts, injected] = [nodes, nodes].map((length) => new Float64Array(length));
  const [amps, charges, drives, wanted] = [0, 1, 2, 3].map(() => new Float64Array(parts.length));
  let ohms: number[][] | undefined;
  const step = (timeS: number): void => {
    injected.fill(0);
    for (let n = 0; n < parts.length; n++) {
      const part = parts[n];
      const { from, to, im, spans, emf } = part;
      wanted[n] = 0;
      for (const span of spans) if (timeS >= span[0] && timeS < span[1]) wanted[n] = 1;
      if (!part.on && wanted[n]) [part.on, ohms] = [true, undefined];
      if (!part.on) continue;
      drives[n] = siemens[n] * ((emf?.(timeS) ?? 0) + (im > 0 ? (im / stepRad) * amps[n] : im * charges[n]));
      injected[from] -= drives[n];
      injected[to] += drives[n];
    }
    ohms ??= impedanceMatrix(parts, siemens, nodes);
    for (let row = 1; row < nodes; row++) {
      let total = 0;
      for (let column = 1; column < nodes; column++) total += ohms[row][column] * injected[column];
      volts[row] = total;
    }
    for (let n = 0; n < parts.length; n++) {
      const part = parts[n];
      if (!part.on) continue;
      const now = siemens[n] * (volts[part.from] - volts[part.to]) + drives[n];
      const opens = !wanted[n] && (now * amps[n] <= 0 || Math.abs(now) < 0.01);
      if (opens) [part.on, ohms] = [false, undefined];
      amps[n] = opens ? 0 : now;
      charges[n] += now * stepRad;
    }
  };
  return { step, volts, amps };
}

function impedanceMatrix(
  branches: { from: number; to: number; on: boolean }[],
  siemens: number[],
  nodes: number,
): number[][] {
  const matrix = Matrix.eye(nodes, nodes, 1e-8).to2DArray();
  branches.forEach(({ from, to, on }, index) => {
    if (!on) return;
    for (const row of [from, to]) {
      for (const column of [from, to])
        if (row && column) matrix[row][column] += (row === column ? 1 : -1) * siemens[index];
    }
  });
  return inverse(new Matrix(matrix)).to2DArray();
}

/** Cuts a record into a stream's blocks, whose sizes repeat. */
export function cut(record: SampleBlock, ...sizes: number[]): SampleBlock[] {
  const blocks: SampleBlock[] = [];
  for (let from = 0; from < sampleCount(record);) {
    const to = from + sizes[blocks.length % sizes.length];
    blocks.push({ ...record, ...sliceWaveform(record, from, to) });
    from = to;
  }
  return blocks;
}
