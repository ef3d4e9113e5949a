import { sep } from 'node:path';
import type { z } from 'zod';
import type { FeederSettings } from './sections/feeders.js';
import type { GatewaySettings } from './sections/gateway.js';

const MEASURING_INPUTS = ['pmus', 'sampledValues', 'folders'] as const;

interface Settings {
  feeders: FeederSettings[];
  gateway: GatewaySettings;
}

export interface InputTarget {
  path: ['gateway', (typeof MEASURING_INPUTS)[number], number];
  feeder?: string;
  monitor?: string;
}

/** The feeder and monitor that each of the gateway's inputs names. */
export function inputTargets({ gateway }: Settings): InputTarget[] {
  return MEASURING_INPUTS.flatMap((kind) =>
    gateway[kind].map(({ feeder, monitor }, index): InputTarget => ({
      path: ['gateway', kind, index],
      feeder,
      monitor,
    })),
  );
}

/** What can be told of the inputs without reading a model. */
export function refuseStrayInputs(settings: Settings, context: z.RefinementCtx): void {
  const { feeders, gateway } = settings;
  const refuse = (path: PropertyKey[], message: string): void => context.addIssue({ code: 'custom', path, message });
  const ids = new Set(feeders.map(({ id }) => id));
  for (const { path, feeder, monitor } of inputTargets(settings)) {
    if (feeder !== undefined && !ids.has(feeder)) refuse([...path, 'feeder'], `no feeder has the id "${feeder}"`);
    if (feeder === undefined && monitor !== undefined && ids.size !== 1) {
      refuse([...path, 'monitor'], 'needs "feeder" beside it');
    }
  }
  gateway.folders.forEach(({ path }, index) => {
    // A model's .csv and .dat files would be taken for bad records, and set aside.
    const held = feeders.find(({ model }) => model.startsWith(path + sep));
    const message = `holds the model of feeder "${held?.id}"; give the records a folder of their own`;
    if (held) refuse(['gateway', 'folders', index, 'path'], message);
  });
}
