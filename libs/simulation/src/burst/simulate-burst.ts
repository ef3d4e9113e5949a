import { addSeconds, type ChannelName, InputError, LimitError } from '#domain';
import type { Network } from '#network';
import { add, type Complex, complex, div, mul, ONE, polar, rms, scale, seededRandom } from '#numerics';
import { stampContacts, stampFixed } from '../circuit/admittance.js';
import { type Contact, GROUND, type Tone } from '../circuit/circuit.js';
import { NodalMatrix } from '../circuit/nodal-matrix.js';
import { addTone, solveDrives, solveTones } from '../circuit/tones.js';
import { addFaultContacts, pointOnWaveS } from '../events/fault.js';
import { Plant } from '../plant/plant.js';
import { type Conditions, DEFAULT_START_NS, type Fault } from '../scenario.js';
import { monitorProbes, type Probe, probePhasor } from '../sensors/probe.js';
import {
  digitise,
  type RecorderSettings,
  recorderSettings,
  recordLength,
  type SimulatedRecord,
} from '../sensors/recorder.js';
import { BUTTERWORTH_DAMPINGS, traceAt } from '../sensors/transducers.js';
import { type FaultTruth, faultTruth } from '../truth.js';
import { InverseLaplace } from './laplace.js';
import { modalLines } from './modal-line.js';

const DEFAULTS = { rateHz: 2e6, noise: 1e-3 };
const RING_DAMPING = 0.3;
/** 800 MB of spectra. */
const MAX_VALUES = 5e7;

export interface BurstScenario extends Omit<Conditions, 'harmonics'> {
  /** It strikes exactly at `atS`, at the voltage's peak unless `onWaveDeg` says otherwise. */
  fault: Pick<Fault, 'atS' | 'site' | 'type' | 'resistanceOhm' | 'onWaveDeg'>;
  /** The fault is there already, and at `atS` the breaker at `monitor` closes onto it. Those at `stillOpen` do not. */
  reclose?: { monitor?: string; stillOpen?: string[] };
  /** The time constant of the flashover. */
  riseS?: number;
  /** From each phase of each monitored bus to ground: the substation's own. */
  busCapacitanceF?: number;
  /** True by default. The earth's dispersion is the model's own, and `Rg=0` turns it off. */
  skinEffect?: boolean;
}

export interface BurstSimulation {
  records: SimulatedRecord[];
  /** For a reclose, `inceptionNs` is when the breaker closed. */
  fault: FaultTruth;
}

function response({ cutoffHz, ringHz, highPassHz = 0 }: RecorderSettings, s: Complex): Complex {
  const section = (hertz: number, damping: number): Complex => {
    const x = scale(s, 1 / (2 * Math.PI * hertz));
    return add(ONE, mul(x, add(x, complex(damping))));
  };
  const filter = mul(section(cutoffHz, BUTTERWORTH_DAMPINGS[0]), section(cutoffHz, BUTTERWORTH_DAMPINGS[1]));
  const poles = ringHz ? mul(filter, section(ringHz, RING_DAMPING)) : filter;
  return div(s, mul(poles, add(s, complex(2 * Math.PI * highPassHz))));
}

/** Sets the contacts as they stand before the wave, and returns those whose closing launches it. */
function prepareContacts(plant: Plant, { fault, reclose }: BurstScenario): Contact[] {
  const faultContacts = addFaultContacts(plant, fault);
  if (!reclose) return faultContacts;
  const breaker = (name?: string): Contact[] => [...plant.monitorContacts(plant.monitor(name)).values()];
  for (const contact of faultContacts) contact.closed = true;
  for (const contact of [reclose.monitor, ...(reclose.stillOpen ?? [])].flatMap(breaker)) contact.closed = false;
  return breaker(reclose.monitor);
}

/** Closing a contact adds the response to the current that its former voltage now drives through it. */
function closingSpectra(
  plant: Plant,
  matrix: NodalMatrix,
  frequencies: readonly Complex[],
  probes: readonly Probe[],
  ampsAt: (s: Complex) => Map<Contact, Complex>,
): Map<Probe, Float64Array> {
  const { circuit } = plant;
  const spectra = new Map(probes.map((probe) => [probe, new Float64Array(2 * frequencies.length)]));
  frequencies.forEach((s, index) => {
    stampFixed(matrix, circuit, s);
    stampContacts(matrix, circuit);
    matrix.factor();
    const amps = ampsAt(s);
    const solution = solveDrives(
      matrix,
      circuit.nodeCount,
      [...amps].map(([{ from, to }, peakAmps]) => ({ from, to, peakAmps })),
    );
    for (const [probe, spectrum] of spectra) {
      const { re, im } = probePhasor(probe, solution);
      const own = probe.contact && amps.get(probe.contact);
      spectrum[2 * index] = re + (own?.re ?? 0);
      spectrum[2 * index + 1] = im + (own?.im ?? 0);
    }
  });
  return spectra;
}

/** The transform of each contact's former voltage over its resistance, from `atS` on. */
function closingAmps(
  contacts: readonly Contact[],
  tone: Tone,
  atS: number,
  riseS: number,
): (s: Complex) => Map<Contact, Complex> {
  const { omegaRadS } = tone;
  const phasors = contacts.map(({ from, to, ohm }) => mul(tone.across(from, to), polar(1 / ohm, omegaRadS * atS)));
  return (s) => {
    const poles = mul(add(mul(s, s), complex(omegaRadS ** 2)), add(ONE, scale(s, riseS)));
    return new Map(
      phasors.map(({ re, im }, k) => [contacts[k], div(complex(re * s.re - im * omegaRadS, re * s.im), poles)]),
    );
  };
}

/** The travelling waves of a fault or a reclose, on any graph of lines and cables. The fault is a plain resistance. */
export function simulateBurst(network: Network, scenario: BurstScenario): BurstSimulation {
  const { fault, durationS, riseS = 0, busCapacitanceF = 0, skinEffect = true, feederId = network.name } = scenario;
  if (!(fault.atS >= 0 && fault.atS < durationS)) throw new InputError('the fault must strike within the burst');
  const random = seededRandom(scenario.seed ?? 1);
  const plant = new Plant(network, {
    ...scenario,
    buildLine: modalLines(network.frequencyHz, skinEffect),
    sites: [fault.site],
  });
  for (const bus of new Set(network.monitors.map((monitor) => monitor.bus))) {
    for (const node of plant.nodesAt({ bus }).values()) plant.circuit.addCapacitor(node, GROUND, busCapacitanceF);
  }
  const closing = prepareContacts(plant, scenario);
  if (closing.length === 0) throw new InputError('there is no breaker to close', scenario.reclose?.monitor);
  const monitors = [...recorderSettings(network, scenario, DEFAULTS)].map(([monitor, settings]) => ({
    origin: { feederId, monitorId: monitor.name },
    settings,
    probes: monitorProbes(plant, monitor),
  }));
  const probes = monitors.flatMap((monitor) => [...monitor.probes.values()]);
  const laplace = new InverseLaplace(
    durationS - fault.atS,
    0.5 / Math.max(...monitors.map(({ settings }) => settings.rateHz)),
  );
  if (probes.length * laplace.frequencies.length > MAX_VALUES)
    throw new LimitError('the burst has too many samples to simulate');

  const matrix = new NodalMatrix(plant.circuit.nodeCount, plant.circuit.cliques());
  const { frequencyHz = network.frequencyHz } = scenario;
  const [tone] = solveTones(plant.circuit, matrix, { frequencyHz, harmonics: [], stepS: 0 });
  const waveS = pointOnWaveS(closing[0], tone, 0, fault.onWaveDeg ?? 90);
  const before = new Map(probes.map((probe) => [probe, probePhasor(probe, tone)]));
  for (const contact of closing) contact.closed = true;
  const spectra = closingSpectra(plant, matrix, laplace.frequencies, probes, closingAmps(closing, tone, waveS, riseS));

  const records = monitors.map(({ origin, settings, probes: own }) => {
    const gains = laplace.frequencies.map((s) => response(settings, s));
    const firstS = settings.delayS - fault.atS;
    const channels = new Map<ChannelName, Float64Array>();
    const levels = new Map<ChannelName, number>();
    for (const [name, probe] of own) {
      const spectrum = spectra.get(probe) as Float64Array;
      const change = laplace.trace((k) => mul(gains[k], complex(spectrum[2 * k], spectrum[2 * k + 1])));
      const samples = new Float64Array(recordLength(settings, scenario)).map((_, k) => {
        const timeS = firstS + k / settings.rateHz;
        return timeS > change.startS ? traceAt(change, timeS) : 0;
      });
      levels.set(name, rms(samples));
      const steady = mul(before.get(probe) as Complex, response(settings, tone.s));
      addTone(samples, steady, tone.omegaRadS, waveS + firstS, 1 / settings.rateHz);
      channels.set(name, samples);
    }
    return digitise({ origin, settings, channels, levelOf: (name) => levels.get(name) ?? 0 }, scenario, random);
  });
  return { records, fault: faultTruth(network, fault, addSeconds(scenario.startNs ?? DEFAULT_START_NS, fault.atS)) };
}
