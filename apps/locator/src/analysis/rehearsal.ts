import { CURRENT_CHANNELS, PHASE_LETTERS, VOLTAGE_CHANNELS, type WaveformCapture, addSeconds } from '#domain';
import type { EvidenceGroup } from '#location';
import { type Monitor, type Network, solveSteadyState } from '#network';
import { type Complex, leastBy } from '#numerics';

const SAMPLES_PER_CYCLE = 256;
const CYCLES_EACH_SIDE = 4;

type State = ReturnType<typeof solveSteadyState>;

/** An invented ground fault, as a step between two steady states. It exists only to warm the methods up. */
export function rehearsal(network: Network): EvidenceGroup {
  const group: EvidenceGroup = { id: 'rehearsal', feederId: network.name, revision: 0, evidence: [] };
  const line = leastBy(network.lines, ({ kind, closed, lengthM }) => (kind === 'line' && closed ? -lengthM : Infinity));
  if (!line) return group;
  const type = `${PHASE_LETTERS[line.phases[0]]}G` as const;
  const states = [
    solveSteadyState(network),
    solveSteadyState(network, { line: line.name, offsetM: line.lengthM / 2, type, resistanceOhm: 1 }),
  ];
  const { frequencyHz } = network;
  const inceptionNs = addSeconds(0n, CYCLES_EACH_SIDE / frequencyHz);
  const evidence = network.monitors.slice(0, 2).map((monitor): WaveformCapture => ({
    medium: 'waveform',
    id: monitor.name,
    feederId: network.name,
    monitorId: monitor.name,
    revision: 0,
    warnings: [],
    waveform: {
      startNs: 0n,
      rateHz: SAMPLES_PER_CYCLE * frequencyHz,
      synchronised: true,
      channels: channelsAt(monitor, states),
    },
    disturbance: {
      nature: 'fault',
      direction: 'forward',
      inceptionNs,
      frequencyHz,
      type,
      selfClearing: false,
      highImpedance: false,
      peakCurrentA: 0,
      segments: [{ state: 'fault', startNs: inceptionNs, type }],
      defects: [],
    },
  }));
  return { ...group, evidence };
}

function channelsAt(monitor: Monitor, states: State[]): WaveformCapture['waveform']['channels'] {
  const phasors = states.map((state) => [...state.voltages(monitor.bus), ...state.monitorCurrents(monitor)]);
  const names = [...VOLTAGE_CHANNELS, ...CURRENT_CHANNELS];
  return Object.fromEntries(names.map((name, index) => [name, step(phasors[0][index], phasors[1][index])]));
}

function step(before: Complex, after: Complex): Float32Array {
  const half = CYCLES_EACH_SIDE * SAMPLES_PER_CYCLE;
  return Float32Array.from({ length: 2 * half }, (_, index) => {
    const { re, im } = index < half ? before : after;
    const angle = (2 * Math.PI * index) / SAMPLES_PER_CYCLE;
    return Math.SQRT2 * (re * Math.cos(angle) - im * Math.sin(angle));
  });
}
