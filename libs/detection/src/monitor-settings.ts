import type { Monitor, Network } from '#network';
import { type Remedy, wiringWarnings } from './commissioning/wiring-warnings.js';
import { type DetectorSettings, detectorSettingsFor } from './settings.js';

/** What a user has configured: for the whole fleet, and for single monitors of one feeder, which takes precedence. */
export interface ConfiguredDetection {
  detector?: Partial<DetectorSettings>;
  monitors?: readonly { id: string; detector?: Partial<DetectorSettings> }[];
}

/** Feeders with one model share its monitors, and with them this work. */
const modelled = new WeakMap<Network, Map<Monitor, DetectorSettings>>();

/** All that applies to a monitor, however its samples come: as a stream, an upload, a file or a simulation. */
export function monitorSettings(
  network: Network,
  monitor: Monitor,
  { detector, monitors }: ConfiguredDetection = {},
  remedy?: Remedy,
): DetectorSettings {
  const known = modelled.get(network) ?? new Map<Monitor, DetectorSettings>();
  const fromModel = known.get(monitor) ?? detectorSettingsFor(network, monitor);
  modelled.set(network, known.set(monitor, fromModel));
  return {
    ...fromModel,
    checkWiring: (record) => wiringWarnings(record, network, monitor, remedy),
    ...detector,
    ...monitors?.find(({ id }) => id === monitor.name)?.detector,
  };
}
