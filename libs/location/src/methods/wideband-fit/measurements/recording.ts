import {
  CURRENT_CHANNELS,
  NotObservableError,
  type Phase,
  VOLTAGE_CHANNELS,
  type WaveformCapture,
  PHASES,
  sampleCount,
  sampleIndexAt,
  secondsBetween,
} from '#domain';
import type { Monitor, Topology } from '#network';
import { abs, dot } from '#numerics';
import { type SteadyState, fitSteadyState, sinusoids } from '#signal';

/** One monitor's capture, split into the waveform that stood before the fault and the change since. */
export interface Recording {
  monitor: Monitor;
  capture: WaveformCapture;
  phases: Phase[];
  rateHz: number;
  /** Voltages, then currents, each in the order of `phases`. */
  channels: Float32Array[];
  steady: SteadyState;
  /** The indices in `steady.orders` that stand out of the noise. */
  present: number[];
  /** A fractional sample index. */
  inception: number;
  /** After the inception: where the sound samples end, and where the fault changes or clears. */
  soundS: number;
  lastsS: number;
}

/** More would average the noise further, but the load and the frequency drift. */
const MOST_STEADY_CYCLES = 4;
/** A slow fault may have begun this long before it was noticed. */
const INCEPTION_MARGIN_S = 0.001;
const INCEPTION_MARGIN_SAMPLES = 2;
/** A fault ends with its breaker's last pole, and the first may have opened this much sooner. */
const POLE_SPREAD_CYCLES = 0.6;
/** Noise alone lifts a harmonic this far in fewer than one case in a thousand. */
const SIGNIFICANT_SIGMAS = 4;

export function inceptionMarginS(rateHz: number): number {
  return INCEPTION_MARGIN_S + INCEPTION_MARGIN_SAMPLES / rateHz;
}

/** Several methods ask for the same one. */
const kept = new WeakMap<WaveformCapture, Recording>();

export function recordingOf(capture: WaveformCapture, topology: Topology): Recording {
  const monitor = topology.monitor(capture.monitorId);
  if (!monitor || monitor.element.kind === 'injector')
    throw new NotObservableError(`${capture.monitorId} is not on a line`);
  const phases = (monitor.element.kind === 'line' && topology.line(monitor.element.name)?.phases) || [...PHASES];
  const known = kept.get(capture);
  const recording = known?.phases.join() === phases.join() ? { ...known, monitor } : split(capture, monitor, phases);
  kept.set(capture, recording);
  return recording;
}

function split(capture: WaveformCapture, monitor: Monitor, phases: Phase[]): Recording {
  const { waveform, disturbance, monitorId } = capture;
  const names = [VOLTAGE_CHANNELS, CURRENT_CHANNELS].flatMap((quantity) => phases.map((phase) => quantity[phase]));
  const channels = names.map((name) => waveform.channels[name]).filter((samples) => samples !== undefined);
  if (channels.length < names.length) {
    const missing = names.filter((name) => !waveform.channels[name]).join(', ');
    throw new NotObservableError(`needs the voltage and current of each phase, and ${monitorId} lacks ${missing}`);
  }

  const { rateHz } = waveform;
  const inception = sampleIndexAt(waveform, disturbance.inceptionNs);
  const nominalHz = disturbance.frequencyHz;
  const to = Math.floor(inception - inceptionMarginS(rateHz) * rateHz);
  let from = Math.max(0, Math.ceil(to - (MOST_STEADY_CYCLES * rateHz) / nominalHz));
  let end = sampleCount(waveform);
  for (const samples of channels) {
    for (let n = from; n < to; n++) if (Number.isNaN(samples[n])) from = n + 1;
    for (let n = Math.max(0, to); n < end; n++) if (Number.isNaN(samples[n])) end = n;
  }
  const steady = fitSteadyState(channels, rateHz, nominalHz, from, to);
  if (!steady) throw new NotObservableError(`needs more than a cycle from before the fault at ${monitorId}`);

  const standsOut = (index: number): boolean =>
    steady.channels.some(({ peaks, noise }) => {
      const errorOfPeak = noise * Math.sqrt(2 / (to - from));
      return abs(peaks[index]) > Math.max(SIGNIFICANT_SIGMAS * errorOfPeak, 1e-4 * abs(peaks[0]));
    });
  const present = steady.orders.map((_, index) => index).filter((index) => index === 0 || standsOut(index));

  const afterS = (timeNs: bigint): number => secondsBetween(disturbance.inceptionNs, timeNs);
  // A wrong sample rings on in the model's capacitors, so nothing after the first defect is used.
  const defectsS = disturbance.defects
    .filter(({ channel, endNs }) => names.some((name) => name === channel) && afterS(endNs) > 0)
    .map(({ startNs }) => afterS(startNs));
  const soundS = Math.min((end - 1 - inception) / rateHz, ...defectsS);
  const [first, next] = disturbance.segments;
  const untilS = first?.endNs === undefined ? Infinity : afterS(first.endNs);
  const isTripped = next?.state === 'open' || next?.state === 'lockout';
  const lastsS = isTripped ? Math.max(untilS / 2, untilS - POLE_SPREAD_CYCLES / nominalHz) : untilS;
  return { monitor, capture, phases, rateHz, channels, steady, present, inception, soundS, lastsS };
}

/** Each channel less its pre-fault waveform, for `count` samples from index `from`. */
export function changeOf(
  { channels, steady, present, rateHz }: Recording,
  from: number,
  count: number,
): Float64Array[] {
  const stepRad = (2 * Math.PI * steady.frequencyHz) / rateHz;
  const waves = present.map((index) => sinusoids(steady.orders[index] * stepRad, from, count));
  return channels.map((samples, channel) => {
    const { offset, peaks } = steady.channels[channel];
    const change = new Float64Array(count);
    for (let n = 0; n < count; n++) change[n] = samples[from + n] - offset;
    waves.forEach(([cosine, sine], wave) => {
      const { re, im } = peaks[present[wave]];
      for (let n = 0; n < count; n++) change[n] -= re * cosine[n] - im * sine[n];
    });
    return change;
  });
}

/** The energy that the change carries into the monitored element. It flows away from a fault, so this is negative. */
export function energyOfChangeJ(recording: Recording, spanS: number): number {
  const { rateHz, inception, phases, soundS } = recording;
  const count = Math.max(0, Math.floor(Math.min(spanS, soundS) * rateHz));
  const change = changeOf(recording, Math.floor(inception), count);
  return (
    phases.reduce<number>((total, _, index) => total + dot(change[index], change[phases.length + index]), 0) / rateHz
  );
}
