import { InputError, PHASE_LETTERS, type IndicatorReport, type SagReport } from '#domain';
import { topologyOf, type Network } from '#network';
import { quoted } from '../../text/index.js';
import type { NamedBytes } from '../recording.js';
import { readReportRows } from './report-rows.js';

/** A report as a file gives it. Without a time it is about the one fault in hand. */
export type FiledReport<Report> = Omit<Report, 'id' | 'feederId' | 'timeNs'> & { timeNs?: bigint };

/** A healthy phase rises to 1.73 in an earth fault; much more is a percentage or volts. */
const MAX_RETAINED_PU = 2.5;

/** Reads `[{"line": "L816_818", "tripped": true}]`, or a table with those columns. */
export function readIndicators(file: NamedBytes, network: Network): FiledReport<IndicatorReport>[] {
  const states = new Map<string, boolean>();
  return readReportRows(file, 'line').map((row) => {
    const named = row.required('line');
    const line = topologyOf(network).line(named) ?? topologyOf(network).line(named.replace(/^line\./i, ''));
    if (!line) throw new InputError(`the model has no line ${quoted(named)}`, row.place);
    const [tripped, timeNs] = [row.flag('tripped'), row.timeNs()];
    const key = `${line.name} ${timeNs}`;
    if (states.get(key) === !tripped)
      throw new InputError(`${quoted(named)} is given as both tripped and not`, row.place);
    states.set(key, tripped);
    return { medium: 'indicator', line: line.name, tripped, timeNs };
  });
}

/** Reads `[{"bus": "840", "retainedPu": {"A": 0.42}}]`, or a table with the columns bus, A, B and C. */
export function readSags(file: NamedBytes, network: Network): FiledReport<SagReport>[] {
  const buses = new Map(network.buses.map(({ name }) => [name.toLowerCase(), name]));
  return readReportRows(file, 'bus').map((row) => {
    const bus = buses.get(row.required('bus').toLowerCase());
    if (bus === undefined) throw new InputError(`the model has no bus ${quoted(row.required('bus'))}`, row.place);
    const retainedPu: SagReport['retainedPu'] = {};
    for (const phase of PHASE_LETTERS) {
      const share = row.number(`retainedPu.${phase}`, phase, `V${phase}`, `${phase} pu`, `V${phase} pu`);
      if (share === undefined) continue;
      if (share > MAX_RETAINED_PU)
        throw new InputError(`phase ${phase} is ${share}, but should be per unit, as in 0.42 or "42%"`, row.place);
      retainedPu[phase] = share;
    }
    if (Object.keys(retainedPu).length === 0)
      throw new InputError('"retainedPu" needs a value for A, B or C', row.place);
    return { medium: 'sag', bus, retainedPu, durationS: row.number('durationS'), timeNs: row.timeNs() };
  });
}
