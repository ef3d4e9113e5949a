// The one reader of a report, whether it came by the route, by MQTT or in a file.
import { InputError, deriveId, parseTime, type Report } from '#domain';
import type { Network } from '#network';
import { printable, quoted } from '../text/index.js';
import { REPORT_KINDS, REPORT_MEDIA, REPORT_SCHEMAS, SUBJECTS, type ReportKind } from './report-kinds.js';

/** A report as its sender gives it. `feeder` and the time are there only if the sender named them. */
export type FiledReport<Kind = Report> = Kind extends unknown
  ? Omit<Kind, 'id' | 'feederId' | 'timeNs'> & { timeNs?: bigint; feeder?: string }
  : never;

/** Gives the model for the feeder that a report names, if any. With an `id`, errors name the feeder. */
type FindFeeder = (named: string | undefined) => { id?: string; network: Network };

const namesByNetwork = new WeakMap<Network, Partial<Record<string, Map<string, string>>>>();

/** The classes of OpenDSS that may stand before the name of an `element`. */
const PLANT_CLASSES = 'transformer|capacitor|reactor|generator|pvsystem|storage';

/** The model's own spelling of a name, which may come in any letter case and with its class, as in `Line.L1`. */
function modelName(subject: ReportKind['subject'], given: string, { id, network }: ReturnType<FindFeeder>): string {
  const known = namesByNetwork.get(network) ?? {};
  namesByNetwork.set(network, known);
  const names = (known[subject] ??= new Map(SUBJECTS[subject](network).map(({ name }) => [name.toLowerCase(), name])));
  const classes = subject === 'element' ? PLANT_CLASSES : subject;
  const wanted = given.trim().toLowerCase();
  const found = names.get(wanted) ?? names.get(wanted.replace(new RegExp(`^(?:${classes})\\.`), ''));
  if (found !== undefined) return found;
  throw new InputError(`the model${id === undefined ? '' : ` of feeder "${id}"`} has no ${subject} ${quoted(given)}`);
}

/** The kind whose marker a report has. Where that leaves several, its subject decides. */
export function mediumOf(has: (field: string, kind: ReportKind) => boolean): Report['medium'] {
  const having = (part: 'marker' | 'subject', media: Report['medium'][]): Report['medium'][] =>
    media.filter((medium) => has(REPORT_KINDS[medium][part], REPORT_KINDS[medium]));
  const marked = having('marker', REPORT_MEDIA);
  const fitting = marked.length > 1 ? having('subject', marked) : marked;
  if (fitting.length === 1) return fitting[0];
  const choices = Object.values(REPORT_KINDS).map(({ marker, title }) => `"${marker}" (${title})`);
  throw new InputError(`needs exactly one of ${choices.slice(0, -1).join(', ')} and ${choices.at(-1)}`);
}

/** Checks one JSON report against its kind's schema and the model. */
export function readReport(item: unknown, findFeeder: FindFeeder): FiledReport {
  const medium = mediumOf((field) => typeof item === 'object' && item !== null && field in item);
  const { data, error } = REPORT_SCHEMAS.get(medium)!.safeParse(item);
  if (!data) throw new InputError(printable(error.issues[0].message), error.issues[0].path.join('.'));
  const { time, ...fields } = data as Record<string, string | undefined>;
  const kind = REPORT_KINDS[medium];
  const feeder = findFeeder(fields.feeder);
  const report = {
    medium,
    ...fields,
    [kind.subject]: modelName(kind.subject, fields[kind.subject]!, feeder),
    // A zone may come without its colon, as in +0100.
    timeNs:
      time === undefined
        ? undefined
        : parseTime(printable(time).replace(/(?<=:\d\d[.\d]{0,10}[+-]\d\d)(?=\d\d$)/, ':')),
  } as FiledReport;
  kind.check?.(report, feeder.network);
  return report;
}

/** What a report is about, and what it says of that. */
export function statementOf(report: FiledReport): { subject: string; value: unknown } {
  const { subject, marker } = REPORT_KINDS[report.medium];
  const fields: Record<string, unknown> = report;
  return { subject: String(fields[subject]), value: fields[marker] };
}

/**
 * Makes evidence of a report. Its id comes from what it says, so it is the same on every path.
 * @param defaultTimeNs For a report that has no time of its own.
 */
export function identifyReport(filed: FiledReport, feederId: string, defaultTimeNs: bigint): Report {
  const { feeder = feederId, timeNs = defaultTimeNs, ...fields } = filed;
  const { subject, value } = statementOf(filed);
  const id = deriveId(filed.medium, feeder, subject, timeNs, JSON.stringify(value));
  return { ...fields, id, feederId, timeNs };
}
