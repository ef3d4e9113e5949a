import { loadConfig, type FeederSettings, type MonitorSettings } from '#config';
import { InputError } from '#domain';
import { loadFeederModel } from '#files';
import { quoted } from '#formats';
import { topologyOf, type Network } from '#network';

export interface CheckedFeeder {
  id: string;
  network: Network;
  monitors: MonitorSettings[];
  warnings: string[];
}

async function loadFeeder({ id, model, monitors }: FeederSettings, file: string): Promise<CheckedFeeder> {
  const { network, warnings } = await loadFeederModel(model);
  const stray = monitors.find((monitor) => !topologyOf(network).monitor(monitor.id));
  if (stray) {
    const known = network.monitors.map(({ name }) => name).join(', ');
    throw new InputError(`the model has no monitor ${quoted(stray.id)}; it has ${known}`, `${file}, feeder ${id}`);
  }
  return { id, network, monitors, warnings };
}

/** Every feeder of a configuration, the one asked for, or a bare model. */
export async function loadFeeders({ config, feeder }: { config?: string; feeder?: string }): Promise<CheckedFeeder[]> {
  if (config === undefined) {
    if (feeder === undefined) throw new InputError('check needs --config FILE or --feeder MODEL');
    const { network, warnings } = await loadFeederModel(feeder);
    return [{ id: network.name, network, monitors: [], warnings }];
  }
  const { feeders } = await loadConfig(config);
  const wanted = feeders.filter(({ id }) => feeder === undefined || id.toLowerCase() === feeder.toLowerCase());
  if (wanted.length === 0)
    throw new InputError(`there is no feeder${feeder === undefined ? '' : ` with the id ${quoted(feeder)}`}`, config);
  const loaded: CheckedFeeder[] = [];
  for (const settings of wanted) loaded.push(await loadFeeder(settings, config));
  return loaded;
}
