import {
  CHANNEL_NAMES,
  type ChannelName,
  CURRENT_CHANNELS,
  type Disturbance,
  NotObservableError,
  PHASES,
  type PhasorCapture,
  VOLTAGE_CHANNELS,
  type WaveformCapture,
} from '#domain';
import type { Monitor } from '#network';
import type { PhasorsByChannel, Window } from './channel-phasors.js';
import { framePhasors } from './frame-phasors.js';
import { memoised } from '../../../memoise.js';
import { type FaultCase, orSkipped } from '../../method.js';
import { type Quantity, quantityOf, voltsFromDifferences, withHealthyPhases, withThirdCurrent } from './quantity.js';
import { SHORTEST_WINDOW, validWindow, waveformPhasors } from './waveform-phasors.js';

/** What one monitor shows at power frequency, from its waveforms or else its PMU frames. */
export interface Reading {
  monitor: Monitor;
  disturbance: Disturbance;
  synchronised: boolean;
  channels: PhasorsByChannel;
  volts?: Quantity;
  amps?: Quantity;
  /** A phase's voltage or current was not recorded, so only the faulted loop's is true. */
  loopOnly?: boolean;
  /** Why the voltages or currents are absent. */
  lack: string;
}

export type FullReading = Reading & { volts: Quantity; amps: Quantity };

export function isFull(reading: Reading): reading is FullReading {
  return reading.volts !== undefined && reading.amps !== undefined;
}

/** Nearest the source first. */
export const readingsOf = memoised((faultCase: FaultCase): Reading[] => {
  const { waveforms, phasors, topology } = faultCase;
  const frequencyHz = (waveforms[0] ?? phasors[0])?.disturbance.frequencyHz;
  const window = commonWindow(waveforms, frequencyHz);
  const byMonitor = new Map<Monitor, Reading>();
  for (const capture of [...waveforms, ...phasors]) {
    const monitor = topology.monitor(capture.monitorId);
    const known = monitor && byMonitor.get(monitor);
    if (!monitor || monitor.element.kind === 'injector' || (known && isFull(known))) continue;
    const reading = read(capture, monitor, faultCase, frequencyHz, window);
    if (!known || isFull(reading)) byMonitor.set(monitor, reading);
  }
  const distanceM = ({ monitor }: Reading): number =>
    topology.fromSource.distanceM.get(monitor.bus) ?? Number.MAX_VALUE;
  return [...byMonitor.values()].sort((a, b) => distanceM(a) - distanceM(b));
});

/** Ends that are read over the same span of the fault agree however the fault varies. */
function commonWindow(captures: readonly WaveformCapture[], frequencyHz: number): Window | undefined {
  const windows = captures
    .map((capture) => orSkipped(() => validWindow(capture, CHANNEL_NAMES)))
    .filter((window) => Array.isArray(window));
  const common: Window = [Math.max(...windows.map(([fromS]) => fromS)), Math.min(...windows.map(([, toS]) => toS))];
  return windows.length === captures.length && (common[1] - common[0]) * frequencyHz >= SHORTEST_WINDOW
    ? common
    : undefined;
}

function read(
  capture: WaveformCapture | PhasorCapture,
  monitor: Monitor,
  { network, topology }: FaultCase,
  frequencyHz: number,
  window?: Window,
): Reading {
  const { disturbance } = capture;
  const isWaveform = capture.medium === 'waveform';
  const recorded = isWaveform ? capture.waveform.channels : (capture.frames[0]?.phasors ?? {});
  const present = CHANNEL_NAMES.filter((name) => recorded[name]);
  const estimate = (names: readonly ChannelName[]): PhasorsByChannel =>
    isWaveform
      ? waveformPhasors(capture, names, window ?? validWindow(capture, names), frequencyHz)
      : framePhasors(capture, names, frequencyHz, network.frequencyHz);

  // A defect in one kind of channel leaves the other kind to the methods that need no more.
  const kinds = ['', 'V', 'I']
    .map((letter) => present.filter((name) => name.startsWith(letter)))
    .filter((names) => names.length > 0);
  let channels: PhasorsByChannel = {};
  let failure: string | undefined;
  for (const names of kinds) {
    const outcome = orSkipped(() => estimate(names));
    if ('skipped' in outcome) failure ??= outcome.skipped;
    else {
      channels = outcome;
      break;
    }
  }
  const phases = (monitor.element.kind === 'line' && topology.line(monitor.element.name)?.phases) || PHASES;
  const measuredVolts =
    quantityOf(
      VOLTAGE_CHANNELS.map((name) => channels[name]),
      phases,
    ) ?? voltsFromDifferences(channels, disturbance);
  const measuredAmps = quantityOf(
    CURRENT_CHANNELS.map((name) => channels[name]),
    phases,
  );
  const { amps, loopOnly } = (!measuredAmps &&
    phases.length === 3 &&
    withThirdCurrent(channels, measuredVolts, disturbance)) || { amps: measuredAmps };
  const standIn = !measuredVolts && amps ? withHealthyPhases(channels, amps, disturbance, phases) : undefined;
  const unrecorded = (names: readonly ChannelName[]): boolean => phases.some((phase) => !recorded[names[phase]]);
  const missing = [
    !measuredVolts && !standIn && unrecorded(VOLTAGE_CHANNELS) && !(failure && recorded.VAB) ? 'voltages' : [],
    !amps && unrecorded(CURRENT_CHANNELS) ? 'currents' : [],
  ].flat();
  const synchronised = isWaveform ? capture.waveform.synchronised : capture.frames.every((frame) => frame.synchronised);
  return {
    monitor,
    disturbance,
    synchronised,
    channels,
    volts: measuredVolts,
    amps,
    loopOnly,
    ...standIn,
    lack:
      missing.length > 0 ? `needs the phase ${missing.join(' and ')}, which ${monitor.name} lacks` : (failure ?? ''),
  };
}

/** Of the monitors that have the fault ahead of them, the last that faces away from the source, or else the first. */
export function nearestBehindFault<T extends { monitor: Monitor; disturbance: Disturbance }>(
  seen: readonly T[],
  { topology }: FaultCase,
): T | undefined {
  const facesOut = ({ bus, element }: Monitor): boolean => topology.fromSource.back.get(bus)?.name !== element.name;
  return (
    seen.findLast(
      ({ monitor, disturbance }) =>
        disturbance.nature === 'fault' && disturbance.direction === 'forward' && facesOut(monitor),
    ) ?? seen.find(({ disturbance }) => disturbance.direction !== 'reverse')
  );
}

/** The reading that a one-ended method starts from. */
export function mainReading<T extends Reading>(faultCase: FaultCase, suffices: (reading: Reading) => reading is T): T {
  const readings = readingsOf(faultCase);
  const main = nearestBehindFault(readings.filter(suffices), faultCase);
  if (main) return main;
  const lack = readings.find((reading) => !suffices(reading))?.lack;
  throw new NotObservableError(
    lack ?? (readings.length > 0 ? 'the fault is behind every monitor' : 'needs waveforms or PMU frames'),
  );
}
