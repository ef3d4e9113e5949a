import { addSeconds, describeSummary, formatTime, InputError, type RelaySummary } from '#domain';
import { findChannels, type Recording } from '#formats';
import { aligned, counted } from './output.js';

interface ChannelSummary {
  number: number;
  name: string;
  phase: string;
  unit: string;
  /** In the file's own scaling; NaN, which JSON writes as null, when missing. */
  first: number;
  last: number;
  toPrimary: number;
  /** What `locate` takes it for when no map says otherwise. */
  role?: string;
}

export interface RecordSummary {
  file: string;
  station: string;
  device: string;
  start: string;
  synchronised: boolean;
  clockUnstated?: boolean;
  /** Of an SEL report. */
  summary?: RelaySummary;
  nominalHz?: number;
  samples: number;
  durationS: number;
  analog: ChannelSummary[];
  status: string[];
  warnings: string[];
}

/** A doubt about the channels is what someone inspects a record to settle, so it is no error here. */
function rolesOf(recording: Recording): { roles: Map<number, string>; warnings: string[] } {
  try {
    const { plan, warnings } = findChannels(recording);
    return { roles: new Map(Object.entries(plan).map(([role, [{ index }]]) => [index, role])), warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { roles: new Map(), warnings: [error.message] };
  }
}

/** ISO 8601, with the clock reading that the file itself shows. */
function startInOwnZone({ startNs, utcOffsetS }: Recording): string {
  if (!utcOffsetS) return formatTime(startNs);
  const zone = new Date(1000 * Math.abs(utcOffsetS)).toISOString().slice(11, 16);
  return formatTime(addSeconds(startNs, utcOffsetS)).replace('Z', `${utcOffsetS < 0 ? '-' : '+'}${zone}`);
}

export function summariseRecord(recording: Recording): RecordSummary {
  const { station, device, synchronised, clockUnstated, summary, nominalHz, timesS } = recording;
  const { roles, warnings } = rolesOf(recording);
  return {
    file: recording.name,
    station,
    device,
    start: startInOwnZone(recording),
    synchronised,
    clockUnstated,
    summary,
    nominalHz,
    samples: timesS.length,
    durationS: timesS[timesS.length - 1],
    analog: recording.analog.map(({ number, name, phase, unit, values, toPrimary }, index) => {
      return {
        number,
        name,
        phase,
        unit,
        first: values[0],
        last: values[values.length - 1],
        toPrimary,
        role: roles.get(index),
      };
    }),
    status: recording.statusNames,
    warnings: [...recording.warnings, ...warnings],
  };
}

function short(value: number): string {
  return Number.isNaN(value) ? 'missing' : String(Number(value.toPrecision(6)));
}

export function recordLines(record: RecordSummary): string[] {
  const channels = record.analog.map(({ number, name, phase, unit, toPrimary, first, last, role }) => {
    return [String(number), role ?? '', phase, unit, short(toPrimary), short(first), short(last), name];
  });
  return [
    `Record ${record.file}`,
    ...aligned([
      ['Station', record.station],
      [
        'Start',
        `${record.start}${record.synchronised ? '' : ` (${record.clockUnstated ? 'clock quality not stated' : 'clock not synchronised'})`}`,
      ],
      ['Samples', `${record.samples} in ${short(record.durationS)} s`],
      ['Channels', `${record.analog.length} analog, ${counted(record.status.length, 'status channel')}`],
      ...(record.summary ? [['Relay says', describeSummary(record.summary)]] : []),
    ]),
    '',
    ...aligned([['No.', 'Taken as', 'Phase', 'Unit', 'Ratio', 'First', 'Last', 'Name'], ...channels]),
  ];
}
