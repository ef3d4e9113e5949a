import {
  CHANNEL_NAMES,
  CURRENT_CHANNELS,
  VOLTAGE_CHANNELS,
  secondsBetween,
  type ChannelName,
  type Waveform,
} from '#domain';
import type { Monitor, Network } from '#network';
import { PhasorTrack } from '../record/phasor-track.js';
import { findStandingFault } from '../record/standing-fault.js';
import { detectorSettingsFor } from '../settings.js';
import { isExporting } from './export.js';
import type { ChannelReading, CommissioningFinding, CommissioningReport, Correction } from './finding.js';
import { healthyPhasors, withoutNeutralShift, type PolarSet } from './healthy-phasors.js';
import { LINE_VOLTAGE_CHANNELS, modelPhasors, withReversedRotation } from './model-phasors.js';
import { currentRatioFindings, ratiosOf, voltageRatioFindings } from './ratios.js';
import { likeliestWiring, movedChannels, reversedChannels, wrapRad, type Wiring } from './wiring.js';

/** 2 Hz in 50, which is more than an interconnected system strays. */
const FREQUENCY_TOLERANCE = 0.04;
/** Below this change between full and light load, the model has no load behind the monitor to speak of. */
const MIN_LOAD_EFFECT = 0.05;
/** The shortest fit of the healthy phasors. */
const MIN_HEALTHY_CYCLES = 1.25;
/** Less than any mistake costs: A-C-B is the rarer rotation, but no fault of the wiring. */
const REVERSED_ROTATION_COST = 1;
const NO_WIRING: Wiring = { channels: [], from: [], signs: [] };

function orderFindings(voltage: Wiring, current: Wiring): CommissioningFinding[] {
  const finding = (channels: ChannelName[], text: string): CommissioningFinding => ({
    problem: 'phase-order',
    channels,
    message: `swapped phases: ${text}`,
  });
  return [voltage, current].flatMap((wiring) => {
    const moved = movedChannels(wiring);
    if (moved.length === 2) return [finding(moved, `${moved.join(' and ')} are in each other's place`)];
    const carried = wiring.from.map((name, index) => `${name} carries ${wiring.channels[index]}`);
    return moved.length === 3 ? [finding(moved, carried.join(', '))] : [];
  });
}

function polarityFindings(wiring: Wiring, device: 'VT' | 'CT'): CommissioningFinding[] {
  const channels = reversedChannels(wiring);
  if (channels.length === 0) return [];
  const isWholeSet = device === 'CT' && channels.length === wiring.channels.length;
  const unless = isWholeSet ? ', unless power was flowing against the model at the time' : '';
  return [
    {
      problem: 'polarity',
      channels,
      message: `reversed ${device}: the polarity of ${channels.join(', ')} is backwards${unless}`,
    },
  ];
}

function correctionOf({ channels, from, signs }: Wiring): Correction {
  const entries = channels.map((name, index) => [name, { from: from[index], gain: signs[index] }] as const);
  return Object.fromEntries(entries.filter(([name, source]) => source.from !== name || source.gain < 0));
}

function readingsOf(measured: PolarSet, model: PolarSet): ChannelReading[] {
  const names = CHANNEL_NAMES.filter((name) => measured[name]);
  const angleDeg = (set: PolarSet, name: ChannelName): number =>
    (wrapRad((set[name]?.angleRad ?? 0) - (set[names[0]]?.angleRad ?? 0)) * 180) / Math.PI;
  return names.map((channel) => ({
    channel,
    rms: measured[channel]?.rms ?? 0,
    angleDeg: angleDeg(measured, channel),
    modelRms: model[channel]?.rms,
    modelAngleDeg: model[channel] && angleDeg(model, channel),
  }));
}

/** Stands in for a model without load: any balanced set of currents will do. */
function withBalancedCurrents(model: PolarSet): PolarSet {
  const currents = CURRENT_CHANNELS.map((name, phase) => [
    name,
    { rms: 1, angleRad: model[VOLTAGE_CHANNELS[phase]]?.angleRad ?? 0 },
  ]);
  return { ...model, ...Object.fromEntries(currents) };
}

function carriesLoad(full: PolarSet, light: PolarSet): boolean {
  return CURRENT_CHANNELS.some((name) => {
    const [before, after] = [full[name], light[name]];
    return (
      before &&
      after &&
      Math.abs(after.rms / before.rms - 1) + Math.abs(wrapRad(after.angleRad - before.angleRad)) > MIN_LOAD_EFFECT
    );
  });
}

/** A fault that is there from the first cycles unbalances the waves as a wrong wiring would. */
function startsFaulted(waveform: Waveform, network: Network, monitor: Monitor): boolean {
  const context = {
    origin: { feederId: network.name, monitorId: monitor.name },
    settings: detectorSettingsFor(network, monitor),
  };
  const fault = findStandingFault(new PhasorTrack(waveform, network.frequencyHz), context);
  const healthyS = fault ? secondsBetween(waveform.startNs, fault.disturbance.inceptionNs) : Infinity;
  return healthyS * network.frequencyHz < MIN_HEALTHY_CYCLES;
}

/** Compares the first cycles of a healthy record with what the model says that its monitor should measure. */
export function checkCommissioning(waveform: Waveform, network: Network, monitor: Monitor): CommissioningReport {
  const state = healthyPhasors(waveform, network.frequencyHz);
  const isAtModelHz =
    state !== undefined && Math.abs(state.frequencyHz / network.frequencyHz - 1) <= FREQUENCY_TOLERANCE;
  if (!state || (isAtModelHz && startsFaulted(waveform, network, monitor))) {
    const message = state
      ? 'the record starts with a fault, which hides how it is wired; use a healthy one'
      : 'the record does not start with a steady cycle at any power frequency; use a healthy one, and check its sampling rate';
    return { readings: [], findings: [{ problem: 'no-signal', channels: [], message }], unchecked: [], correction: {} };
  }
  const { frequencyHz, phasors, silent } = state;
  const measured = withoutNeutralShift(phasors);
  const findings: CommissioningFinding[] = [];
  const unchecked: string[] = [];
  if (!isAtModelHz) {
    const message = `wrong frequency: the record shows ${frequencyHz.toFixed(1)} Hz, but the model is for ${network.frequencyHz} Hz`;
    findings.push({ problem: 'frequency', channels: [], message });
  }
  const solved = modelPhasors(network, monitor);
  const loadKnown = carriesLoad(solved[0], solved[solved.length - 1]);
  const models = loadKnown ? solved : [withBalancedCurrents(solved[0])];
  const usable = (names: readonly ChannelName[]): ChannelName[] =>
    names.filter((name) => measured[name] && models[0][name]);
  const voltages = usable(usable(VOLTAGE_CHANNELS).length > 0 ? VOLTAGE_CHANNELS : LINE_VOLTAGE_CHANNELS);
  const currents = usable(CURRENT_CHANNELS);
  const dead = silent.filter((name) => models[0][name] && (name.startsWith('V') || currents.length > 0));
  if (dead.length > 0)
    findings.push({
      problem: 'no-signal',
      channels: dead,
      message: `no signal: ${dead.join(', ')} shows no steady wave`,
    });

  const flowKnown = loadKnown && voltages.length > 0 && currents.length > 0;
  const wiringOf = (ofCurrents: ChannelName[]): ReturnType<typeof likeliestWiring> & { reversed: boolean } => {
    const [usual, other] = [models, models.map(withReversedRotation)].map((rotated) =>
      likeliestWiring({ voltages, currents: ofCurrents }, measured, rotated, flowKnown && ofCurrents.length > 0),
    );
    const reversed = other.cost + REVERSED_ROTATION_COST < usual.cost;
    return { ...(reversed ? other : usual), reversed };
  };
  const byVoltages = wiringOf([]);
  const likeliest = wiringOf(currents);
  const isSound = (wiring: Wiring): boolean => Object.keys(correctionOf(wiring)).length === 0;
  const isTurned = !likeliest.current || !isSound(likeliest.current) || !isSound(likeliest.voltage);
  const hasGeneration = network.shunts.some(({ kind }) => kind === 'generator');
  const exporting =
    flowKnown &&
    isSound(byVoltages.voltage) &&
    (isTurned || hasGeneration) &&
    isExporting(measured, models, hasGeneration);
  const { voltage, current = NO_WIRING, reversed } = exporting ? { ...byVoltages, current: undefined } : likeliest;
  findings.push(
    ...orderFindings(voltage, current),
    ...polarityFindings(voltage, 'VT'),
    ...polarityFindings(current, 'CT'),
    ...voltageRatioFindings(ratiosOf(voltages, voltage.from, measured, models[0])),
    ...currentRatioFindings(ratiosOf(current.channels, current.from, measured, models[0]), loadKnown),
  );
  if (currents.length === 0) unchecked.push('the CTs, as the record shows no load current');
  else if (exporting)
    unchecked.push(
      'the CTs, as generation explains the currents; a record from a time without it would show their wiring',
    );
  else if (current === NO_WIRING)
    unchecked.push(
      "the CTs, as no wiring makes the currents like the model's; generation or very uneven load does that",
    );
  else if (voltages.length === 0)
    unchecked.push('the VTs and the direction of the CTs, as the record shows no voltage');
  else if (!loadKnown)
    unchecked.push('the direction and common ratio of the CTs, as the model has no load behind this monitor');
  return {
    frequencyHz,
    rotation: reversed ? 'ACB' : 'ABC',
    readings: readingsOf(phasors, reversed ? withReversedRotation(solved[0]) : solved[0]),
    findings,
    unchecked,
    correction: { ...correctionOf(voltage), ...correctionOf(current) },
  };
}
