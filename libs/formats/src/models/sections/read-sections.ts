import { InputError, PHASE_LETTERS, PHASES } from '#domain';
import { type Bus, type Line, type Monitor, type Network, Topology } from '#network';
import { quoted } from '../../text/index.js';
import { feederHeadMonitor } from '../feeder-head.js';
import type { ModelFile } from '../model.js';
import type { ModelWarnings } from '../warnings.js';
import { readSectionLine, readSectionShunts, required } from './section-row.js';
import { type Cell, readSheet, type Sheet } from './sheet.js';
import { readFrequencyHz, readSupply, settingOf } from './supply.js';

/** No single section is longer than this for each volt to earth: 64 km at 11 kV. */
const LONGEST_M_PER_VOLT = 10;

/** A feeder of one voltage from a spreadsheet with a row for each section. */
export function readSections(file: ModelFile, warnings: ModelWarnings): Network {
  const sheet = readSheet(file, warnings);
  if (sheet.rows.length === 0) throw new InputError('there is no section under the headings', file.name);
  const frequencyHz = readFrequencyHz(sheet, file.name);
  const spellings = new Map<string, string>();
  const busOf = ({ text }: Cell): string => {
    if (!spellings.has(text.toLowerCase())) spellings.set(text.toLowerCase(), text);
    return spellings.get(text.toLowerCase()) ?? text;
  };
  const names = new Set<string>();
  const lines = sheet.rows.map((row): Line => {
    const [bus1, bus2] = [busOf(required(row, 'from', '"from" bus')), busOf(required(row, 'to', '"to" bus'))];
    const name = row.cells.name?.text ?? `${bus1}-${bus2}`;
    if (bus1 === bus2) throw new InputError(`this section starts and ends at ${quoted(bus1)}`, row.place);
    if (names.size === names.add(name.toLowerCase()).size)
      throw new InputError(`a second section is called ${quoted(name)}; give each its own "name"`, row.place);
    return readSectionLine(row, { name, bus1, bus2 }, 2 * Math.PI * frequencyHz, warnings);
  });

  const source = readSupply(sheet, sourceBusOf(sheet, lines, spellings, warnings), file.name, warnings);
  const positions = positionsOf(sheet, lines, source.bus);
  const network: Network = {
    name: /([^/]*?)(?:\.\w+)?$/.exec(file.name)?.[1] || 'feeder',
    frequencyHz,
    geographic: positions.size > 0,
    buses: [...spellings.values()].map((name) => ({ name, nominalVolts: source.volts, ...positions.get(name) })),
    lines,
    shunts: sheet.rows.flatMap(({ cells }, index) => readSectionShunts(cells, lines[index], source.volts, warnings)),
    transformers: [],
    sources: [source],
    monitors: monitorsOf(sheet, lines),
  };
  warnOfSlips(network, warnings);
  if (network.monitors.length === 0) network.monitors = [feederHeadMonitor(network, file.name, warnings)];
  return network;
}

function warnOfSlips(network: Network, warnings: ModelWarnings): void {
  const reachedBy = (lines: Line[]): ReadonlyMap<string, number> =>
    new Topology({ ...network, lines: lines.map((line) => ({ ...line, closed: true })) }).fromSource.distanceM;
  const connected = reachedBy(network.lines);
  for (const { name } of network.buses)
    if (!connected.has(name)) warnings.add(`Bus ${name}`, 'not connected to the source');
  for (const phase of PHASES) {
    const carrying = network.lines.filter(({ phases }) => phases.includes(phase));
    const fed = reachedBy(carrying);
    for (const { name, bus1 } of carrying)
      if (connected.has(bus1) && !fed.has(bus1))
        warnings.add(`Section ${name}`, `no section brings it phase ${PHASE_LETTERS[phase]}`);
  }
  for (const { name, lengthM } of network.lines)
    if (lengthM > LONGEST_M_PER_VOLT * network.sources[0].volts)
      warnings.add(`Section ${name}`, 'very long for its voltage; check the units of length and voltage');
}

/** The one that the table names, or else the first that no section leads to. */
function sourceBusOf(sheet: Sheet, lines: Line[], spellings: Map<string, string>, warnings: ModelWarnings): string {
  const named = settingOf(sheet, 'source');
  const bus = named && spellings.get(named.text.toLowerCase());
  if (named && !bus) throw named.error('which is not a bus of the table');
  if (bus) return bus;
  const fed = new Set(lines.map(({ bus2 }) => bus2));
  const heads = [...new Set(lines.map(({ bus1 }) => bus1))].filter((one) => !fed.has(one));
  const [head = lines[0].bus1] = heads;
  if (heads.length !== 1)
    warnings.add(`Bus ${head}`, 'taken as the source; a row such as "source,NAME" above the headings chooses another');
  return head;
}

/** A row's position is that of its `to` bus, and one above the headings is the source's. */
function positionsOf({ settings, rows }: Sheet, lines: Line[], sourceBus: string): Map<string, Pick<Bus, 'position'>> {
  const positions = new Map<string, Pick<Bus, 'position'>>();
  [settings, ...rows.map(({ cells }) => cells)].forEach(({ latitude, longitude }, index) => {
    if (!latitude || !longitude) return;
    if (Math.abs(latitude.signed()) > 90) throw latitude.error('which is not in degrees');
    if (Math.abs(longitude.signed()) > 180) throw longitude.error('which is not in degrees');
    const position = { x: longitude.signed(), y: latitude.signed() };
    positions.set(index === 0 ? sourceBus : lines[index - 1].bus2, { position });
  });
  return positions;
}

function monitorsOf({ rows }: Sheet, lines: Line[]): Monitor[] {
  const names = new Set<string>();
  return rows.flatMap(({ cells }, index) =>
    [cells.monitor, cells.endMonitor].flatMap((cell, end): Monitor[] => {
      if (!cell) return [];
      if (names.size === names.add(cell.text.toLowerCase()).size) throw cell.error('which names another monitor too');
      const { name, bus1, bus2 } = lines[index];
      return [{ name: cell.text, bus: end === 0 ? bus1 : bus2, element: { kind: 'line', name } }];
    }),
  );
}
