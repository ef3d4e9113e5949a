import { stringify } from 'yaml';
import { printable } from '#formats';
import type { Monitor } from '#network';

export interface StartingFeeder {
  name: string;
  monitors: Monitor[];
  /** The monitors are not the model's own, so the configuration must say where they stand. */
  isPlaced: boolean;
  /** From the configuration's folder. */
  model: string;
}

export const RECORDS_FOLDER = 'incoming';

function scalar(text: string): string {
  return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd();
}

/** Exports often give every circuit the same name. */
function uniqueIds(feeders: readonly StartingFeeder[]): string[] {
  const taken = new Set<string>();
  return feeders.map(({ name }) => {
    let id = name;
    for (let copy = 2; taken.has(id.toLowerCase()); copy++) id = `${name}-${copy}`;
    taken.add(id.toLowerCase());
    return id;
  });
}

function monitorLines({ name, bus, element }: Monitor, isPlaced: boolean): string[] {
  return [
    `      - id: ${scalar(name)} # ${printable(`at bus ${bus}, on ${element.kind} ${element.name}`)}`,
    ...(isPlaced ? [`        line: ${scalar(element.name)}`, `        bus: ${scalar(bus)}`] : []),
    '        # stations: [NAME IN ITS RECORDS]',
    '        # channels: { VA: 1, VB: 2, VC: 3, IA: 4, IB: 5, IC: 6 }',
  ];
}

/** A configuration that runs as it is, with the usual next settings as comments. */
export function startingConfig(feeders: readonly StartingFeeder[]): string {
  const ids = uniqueIds(feeders);
  const lines = [
    'version: 1',
    '',
    'feeders:',
    ...feeders.flatMap(({ model, monitors, isPlaced }, index) => [
      `  - id: ${scalar(ids[index])}`,
      `    model: ${scalar(model)}`,
      '    monitors:',
      ...monitors.flatMap((monitor) => monitorLines(monitor, isPlaced)),
    ]),
    '',
    'gateway:',
    '  folders:',
    `    - path: ${RECORDS_FOLDER} # relays' COMTRADE files, zipped or not`,
    '  # pmus:',
    '  #   - { address: "tcp://HOST:4712", idCode: 1 }',
    '  # mqtt:',
    '  #   url: mqtt://HOST:1883',
  ];
  return `${lines.join('\n')}\n`;
}
