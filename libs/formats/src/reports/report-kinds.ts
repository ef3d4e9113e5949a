// The kinds of report. A new kind is one entry here, beside its type in libs/domain and its message in evidence.proto.
import { z } from 'zod';
import { PLANT_QUANTITIES, type PlantValue, type Report } from '#domain';
import { checkPlantValue, type Network } from '#network';

/** A message is read while its sender waits, and a file may be a whole archive. */
export const REPORT_LIMITS = {
  message: { bytes: 2 ** 20, reports: 5000 },
  file: { bytes: 16 * 2 ** 20, reports: 100_000 },
};

/** A healthy phase rises to 1.73 in an earth fault; much more is a percentage or volts. */
const MAX_RETAINED_PU = 2.5;

/** What a report can be about: the field that names it, and where the model lists such things. */
export const SUBJECTS = {
  line: (network) => network.lines,
  bus: (network) => network.buses,
  element: (network) => [...network.transformers, ...network.shunts.filter(({ kind }) => kind !== 'load')],
} satisfies Record<string, (network: Network) => readonly { name: string }[]>;

export interface ReportKind {
  /** With its article, as it stands in an error. */
  title: string;
  subject: keyof typeof SUBJECTS;
  /** The field that, with the subject, tells this kind from the others. Its value is part of the id. */
  marker: string;
  /** Named as in the report's type. A table gives them as columns, a nested one as in `retainedPu A` or `A`. */
  fields: Record<string, z.ZodType>;
  /** Further headings of a nested field's column. */
  headings?: (key: string) => string[];
  /** It gives a state that holds from its time onward, and is not about one fault. */
  lasting?: true;
  /** Refuses what the schema allows but the model does not. */
  check?(report: object, network: Network): void;
}

function perPhase(value: z.ZodNumber): z.ZodType {
  return z
    .strictObject({ A: value.optional(), B: value.optional(), C: value.optional() })
    .refine((phases) => Object.keys(phases).length > 0, 'needs A, B or C');
}

export const REPORT_KINDS: Record<Report['medium'], ReportKind> = {
  indicator: { title: 'an indicator', subject: 'line', marker: 'tripped', fields: { tripped: z.boolean() } },
  switch: { title: 'a switch', subject: 'line', marker: 'closed', fields: { closed: z.boolean() }, lasting: true },
  plant: {
    title: 'a state of plant',
    subject: 'element',
    marker: 'value',
    fields: { quantity: z.enum(PLANT_QUANTITIES), value: z.number() },
    lasting: true,
    check: (report: PlantValue, network) => checkPlantValue(network, report),
  },
  sag: {
    title: 'a sag',
    subject: 'bus',
    marker: 'retainedPu',
    fields: {
      retainedPu: perPhase(z.number().min(0).max(MAX_RETAINED_PU, 'should be per unit, so 0.62 for 62 %')),
      durationS: z.number().min(0).optional(),
    },
    headings: (phase) => [`V${phase}`, `${phase} pu`, `V${phase} pu`],
  },
};

export const REPORT_MEDIA = Object.keys(REPORT_KINDS) as Report['medium'][];

export function holdsFromItsTime({ medium }: Pick<Report, 'medium'>): boolean {
  return REPORT_KINDS[medium].lasting ?? false;
}

const name = z.string().min(1).max(256);

/** Other fields, such as a battery's level, are ignored. */
function schemaOf({ title, subject, fields }: ReportKind): z.ZodObject {
  return z
    .object({
      feeder: name.optional().describe('May be left out when only one is configured'),
      time: z.string().optional().describe('ISO 8601 with a zone; by default the time of arrival'),
      [subject]: name,
      ...fields,
    })
    .describe(title);
}

export const REPORT_SCHEMAS = new Map(REPORT_MEDIA.map((medium) => [medium, schemaOf(REPORT_KINDS[medium])]));

const anyReport = z.union([...REPORT_SCHEMAS.values()]);

/** What the route and MQTT take, for the API's description. */
export const reportMessageSchema: z.ZodType = z.union([
  anyReport,
  z.array(anyReport).max(REPORT_LIMITS.message.reports),
]);
