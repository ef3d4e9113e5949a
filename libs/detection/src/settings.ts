import type { Waveform } from '#domain';
import { type Line, type Link, type Monitor, type Network, topologyOf } from '#network';
import { sum } from '#numerics';

/** What the detector knows of one monitor. Only the frequency is required; the rest sharpens its judgement. */
export interface DetectorSettings {
  nominalHz: number;
  /** RMS from phase to neutral. */
  nominalVolts?: number;
  /** What the loads ahead of the monitor draw at their rating. */
  ratedLoadA?: number;
  /** The most reactance that a fault ahead of the monitor can show. A step in current that shows more is a load. */
  reach?: {
    groundOhm: number;
    phaseOhm: number;
    transformerOhm?: number;
    /** The largest angle of a line's positive-sequence impedance. A fault's resistance only lessens it. */
    steepestRad?: number;
  };
  /** No load ahead of the monitor is connected to earth. */
  threeWire?: boolean;
  /** The least change in RMS current that is taken for a fault. By default it follows from voltage and load. */
  pickupA?: number;
  /** The monitor's current is an injected pulse. */
  injector?: boolean;
  /** A monitor that faces this one from the far end of its line, for the `line` trend. */
  farMonitorId?: string;
  /** A breaker that stays open this long has locked out. */
  reclaimS?: number;
  /** A trip after this many reclosures is a lockout at once. */
  recloseAttempts?: number;
  trendIntervalS?: number;
  healthIntervalS?: number;
  /** How much of a stream is held back while an earlier block is awaited. */
  reorderS?: number;
  /** What is wrong with the channels of a finite record, as warnings for its captures. */
  checkWiring?: (record: Waveform) => string[];
}

/** Defaults of the settings above. 30 s is longer than the dead times of usual reclosers. */
export const DEFAULT_TIMING = { reclaimS: 30, trendIntervalS: 10, healthIntervalS: 5, reorderS: 0.25 } as const;

/** Bounds the history that a restart needs, when a fault stays on or the signal never settles. */
export const LONGEST_INCIDENT_S = 120;

/** Of the nominal voltage. Assumed: above what is induced in a dead line, and below what most faults leave. */
const LIVE_FRACTION = 0.2;
/** For a monitor whose nominal voltage is not known, which may give secondary values. */
export const MIN_LIVE = { volts: 10, amps: 0.5 };

/** By the largest RMS voltage, or by the current where none is measured. */
export function isEnergised({ nominalVolts }: DetectorSettings, volts: number | undefined, amps = 0): boolean {
  if (volts === undefined) return amps > MIN_LIVE.amps;
  return volts > (nominalVolts ? LIVE_FRACTION * nominalVolts : MIN_LIVE.volts);
}

/** Allows for a wrong model and for the infeed of other sources. */
const REACH_MARGIN = 1.3;

export function detectorSettingsFor(network: Network, monitor: Monitor): DetectorSettings {
  const voltsByBus = new Map(network.buses.map((bus) => [bus.name, bus.nominalVolts]));
  const nominalVolts = voltsByBus.get(monitor.bus) || undefined;
  const basics = { nominalHz: network.frequencyHz, nominalVolts };
  if (monitor.element.kind === 'injector') return { ...basics, injector: true };
  if (!nominalVolts) return basics;

  const levelOf = (bus: string): number => (voltsByBus.get(bus) ?? 0) / nominalVolts;
  const isSameLevel = (bus: string): boolean => Math.abs(levelOf(bus) - 1) < 0.2;
  const omegaRadS = 2 * Math.PI * network.frequencyHz;
  const leakageOhm = new Map(
    network.transformers.map(({ name, leakagePu, limbVa }) => [name, (leakagePu[0] * nominalVolts ** 2) / limbVa]),
  );
  const reachOhm = (inductanceH: (line: Line) => number, sameLevel: boolean): number => {
    const referredOhm = ({ line, name, toBus }: Link): number =>
      line ? (omegaRadS * inductanceH(line)) / (levelOf(toBus) || 1) ** 2 : (leakageOhm.get(name) ?? 0);
    const reached = [...aheadOf(network, monitor, referredOhm)].filter(([bus]) => isSameLevel(bus) === sameLevel);
    return REACH_MARGIN * reached.reduce((most, [, ohm]) => Math.max(most, ohm), 0);
  };
  const ahead = aheadOf(network, monitor, (link) => link.lengthM);
  const legs = network.shunts
    .filter((shunt) => shunt.kind === 'load' && ahead.has(shunt.bus))
    .flatMap((shunt) => shunt.legs.map((leg) => ({ ...leg, bus: shunt.bus })));
  const loadsVa = legs.map(
    ({ bus, to, conductanceS, susceptanceS }) =>
      (to === 'ground' ? 1 : 3) * (voltsByBus.get(bus) ?? 0) ** 2 * Math.hypot(conductanceS, susceptanceS),
  );
  const phaseCount = topologyOf(network).line(monitor.element.name)?.phases.length ?? 3;
  return {
    ...basics,
    ratedLoadA: sum(loadsVa) / (phaseCount * nominalVolts),
    reach: {
      groundOhm: reachOhm(selfH, true),
      phaseOhm: reachOhm(positiveSequenceH, true),
      transformerOhm: reachOhm(positiveSequenceH, false),
      steepestRad: network.lines
        .filter(
          (line) => line.phases.length === 3 && line.lengthM > 0 && (ahead.has(line.bus1) || ahead.has(line.bus2)),
        )
        .reduce(
          (most, line) => Math.max(most, Math.atan2(omegaRadS * positiveSequenceH(line), positiveSequenceOhm(line))),
          0,
        ),
    },
    threeWire: legs.length > 0 && legs.every(({ to }) => to !== 'ground'),
    farMonitorId: facingMonitor(network, monitor, ahead)?.name,
  };
}

const selfH = (line: Line): number => line.inductanceH[0][0];
const positiveSequenceOhm = (line: Line): number => line.resistanceOhm[0][0] - line.resistanceOhm[0][1];
const positiveSequenceH = (line: Line): number => (line.phases.length > 1 ? selfH(line) - line.inductanceH[0][1] : 0);

/** The buses that are reached through the monitored element, with the least sum of `costOf` on the way. */
function aheadOf(network: Network, monitor: Monitor, costOf: (link: Link) => number): Map<string, number> {
  const topology = topologyOf(network);
  const cost = (link: Link): number => Math.max(0, costOf(link));
  const starts = topology
    .links(monitor.bus)
    .filter((link) => link.name.toLowerCase() === monitor.element.name.toLowerCase())
    .map((link): [string, number] => [link.toBus, cost(link)]);
  return topology.reach(starts, (link) => (link.toBus === monitor.bus ? Infinity : cost(link))).distanceM;
}

/** Of a facing pair, only the one that the model lists first names the other, so that their line has one trend. */
function facingMonitor(network: Network, monitor: Monitor, ahead: Map<string, number>): Monitor | undefined {
  const later = network.monitors.slice(network.monitors.findIndex(({ name }) => name === monitor.name) + 1);
  return later
    .filter((other) => other.element.kind === 'line' && ahead.has(other.bus))
    .sort((a, b) => (ahead.get(a.bus) ?? 0) - (ahead.get(b.bus) ?? 0))
    .find((other) => aheadOf(network, other, (link) => link.lengthM).has(monitor.bus));
}
