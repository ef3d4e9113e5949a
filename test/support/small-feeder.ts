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
  on?: boolean;
  amps?: number;
  charge?: number;
}

const [GROUND, NEUTRAL, BUS, END, STAR] = [0, 1, 2, 5, 8];
const SETTLING_S = 0.4;
const LEAST_STEPS_PER_S = 30_000;

export function recordScene(scene: Scene): { head: SampleBlock; end: SampleBlock } {
  const { rateHz = 6400, nominalHz = 50, noise = 0.002, seed = 1 } = scene;
  const { branches, lines, nodes } = circuitOf(scene);
  const oversampling = Math.ceil(LEAST_STEPS_PER_S / rateHz);
  const stepRad = (2 * Math.PI * nominalHz) / rateHz / oversampling;
  const count = Math.round(scene.seconds * rateHz);
  const waves = Array.from({ length: 12 }, () => new Float32Array(count));
  const solve = stepper(branches, nodes, stepRad);
  for (let step = -Math.round(SETTLING_S * rateHz) * oversampling; step < count * oversampling; step++) {
    const volts = solve(step / oversampling / rateHz);
    if (step < 0 || step % oversampling !== 0) continue;
    lines.forEach(({ amps = 0 }, phase) => {
      [volts[BUS + phase], amps, volts[END + phase], -amps].forEach(
        (value, kind) => (waves[3 * kind + phase][step / oversampling] = value),
      );
    });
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
  return { branches: [...branches, ...lines], lines, nodes };
}

/** Nodal analysis with the backward Euler rule. */
function stepper(branches: Branch[], nodes: number, stepRad: number): (timeS: number) => Float64Array {
  const siemens = branches.map(({ re, im }) => 1 / (re + (im > 0 ? im / stepRad : -im * stepRad)));
  const [volts, injected, drives] = [nodes, nodes, branches.length].map((length) => new Float64Array(length));
  let ohms: number[][] | undefined;
  const wanted = ({ spans }: Branch, timeS: number): boolean =>
    spans?.some(([from, to]) => timeS >= from && timeS < to) ?? true;
  return (timeS) => {
    injected.fill(0);
    branches.forEach((branch, index) => {
      if (!branch.on && wanted(branch, timeS)) [branch.on, ohms] = [true, undefined];
      if (!branch.on) return;
      const { im, amps = 0, charge = 0 } = branch;
      drives[index] = siemens[index] * ((branch.emf?.(timeS) ?? 0) + (im > 0 ? (im / stepRad) * amps : im * charge));
      injected[branch.from] -= drives[index];
      injected[branch.to] += drives[index];
    });
    ohms ??= impedanceMatrix(branches, siemens, nodes);
    for (let row = 1; row < nodes; row++) {
      volts[row] = 0;
      for (let column = 1; column < nodes; column++) volts[row] += ohms[row][column] * injected[column];
    }
    branches.forEach((branch, index) => {
      if (!branch.on) return;
      const amps = siemens[index] * (volts[branch.from] - volts[branch.to]) + drives[index];
      const opens = !wanted(branch, timeS) && (amps * (branch.amps ?? 0) <= 0 || Math.abs(amps) < 0.01);
      if (opens) [branch.on, ohms] = [false, undefined];
      branch.amps = opens ? 0 : amps;
      branch.charge = (branch.charge ?? 0) + amps * stepRad;
    });
    return volts;
  };
}

function impedanceMatrix(branches: Branch[], siemens: number[], nodes: number): number[][] {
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
