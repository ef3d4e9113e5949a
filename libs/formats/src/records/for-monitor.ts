import { InputError } from '#domain';
import { topologyOf, type Monitor, type Network } from '#network';
import { printable, quoted } from '../text/index.js';
import type { ChannelMap } from './channels/channel-map.js';
import type { Recording } from './recording.js';
import { toWaveform, type RecordWaveform } from './to-waveform.js';

/** The one that a model without monitors is given, which no station name is expected to match. */
const DEFAULT_MONITOR = 'head';

export interface MonitorWaveform extends RecordWaveform {
  monitor: Monitor;
}

export interface MonitorOptions {
  /** The monitor that took the record, whatever its station name says. */
  monitor?: string;
  /** Knows station names that differ from their monitors'. */
  monitorOfStation?: (station: string) => string | undefined;
  channelsOf?: (monitor: Monitor) => ChannelMap | undefined;
}

function monitorOf(recording: Recording, network: Network, named: string | undefined): Monitor {
  const monitor = topologyOf(network).monitor(named ?? recording.station);
  if (monitor) return monitor;
  if (named === undefined && network.monitors.length === 1) return network.monitors[0];
  const known = `the model's monitors are ${printable(
    network.monitors
      .slice(0, 20)
      .map(({ name }) => name)
      .join(', '),
  )}`;
  if (named !== undefined) throw new InputError(`there is no monitor ${quoted(named)}; ${known}`, recording.name);
  throw new InputError(
    `the station name ${quoted(recording.station)} matches no monitor; ${known}. Say which with MONITOR=FILE`,
    recording.name,
  );
}

/** Finds the monitor that took a record, and that monitor's channels in it. */
export function waveformForMonitor(
  recording: Recording,
  network: Network,
  options: MonitorOptions = {},
): MonitorWaveform {
  const named = options.monitor ?? options.monitorOfStation?.(recording.station);
  const monitor = monitorOf(recording, network, named);
  const { waveform, plan, warnings } = toWaveform(recording, {
    channels: options.channelsOf?.(monitor),
    names: [monitor.element.name, monitor.name, network.name],
    phases: monitor.element.kind === 'line' ? topologyOf(network).line(monitor.element.name)?.phases : undefined,
  });
  if (named === undefined && monitor.name !== DEFAULT_MONITOR && !topologyOf(network).monitor(recording.station)) {
    warnings.push(
      `${recording.name}: station ${quoted(recording.station)} is taken to be ${monitor.name}, the model's only monitor`,
    );
  }
  if (recording.nominalHz !== undefined && Math.abs(recording.nominalHz / network.frequencyHz - 1) > 0.05) {
    warnings.push(
      `${recording.name}: the header says ${recording.nominalHz} Hz; the model's ${network.frequencyHz} Hz is used`,
    );
  }
  return { monitor, waveform, plan, warnings };
}
