import { z } from 'zod';
import {
  type IndicatorReport,
  InputError,
  LimitError,
  type SagReport,
  type SwitchReport,
  deriveId,
  messageOf,
  parseTime,
  secondsBetween,
} from '#domain';
import type { Feeder, Fleet } from '#runtime';

export type Report = IndicatorReport | SagReport | SwitchReport;

export const MOST_REPORT_BYTES = 2 ** 20;
const MOST_REPORTS = 5000;
/** A switch position from a clock that is years ahead would outrank every true one. A day allows for any wrong zone. */
const MOST_AHEAD_S = 86_400;

const name = z.string().min(1).max(256);
const common = {
  feeder: name.optional().describe('May be left out when only one is configured'),
  time: z.string().optional().describe('ISO 8601 with a zone; by default the time of arrival'),
};
const share = z.number().min(0).max(2, 'is a share of the voltage before, so 0.62 for 62 %').optional();
const retainedPu = z
  .strictObject({ A: share, B: share, C: share })
  .refine((phases) => Object.keys(phases).length > 0, 'needs A, B or C');

/** By the field that tells them apart. Other fields, such as a battery's level, are ignored. */
const SCHEMAS = {
  tripped: z.object({ ...common, line: name, tripped: z.boolean() }).describe('A fault indicator'),
  closed: z.object({ ...common, line: name, closed: z.boolean() }).describe('A switch position'),
  retainedPu: z.object({ ...common, bus: name, retainedPu, durationS: z.number().min(0).optional() }).describe('A sag'),
};
const KINDS = Object.keys(SCHEMAS) as (keyof typeof SCHEMAS)[];
const anyReport = z.union([SCHEMAS.tripped, SCHEMAS.closed, SCHEMAS.retainedPu]);
export const reportsSchema = z.union([anyReport, z.array(anyReport).max(MOST_REPORTS)]);

export interface Arrival {
  timeNs: bigint;
  /** The feeder that an MQTT topic names. */
  feederId?: string;
  /** The broker kept this message from some earlier time. */
  retained?: boolean;
}

/** One report or a list of them, checked against the feeders' models. If one is wrong, all are refused. */
export function readReports(json: unknown, fleet: Fleet, arrival: Arrival): Report[] {
  const items: unknown[] = Array.isArray(json) ? json : [json];
  if (items.length > MOST_REPORTS) throw new LimitError(`a message holds at most ${MOST_REPORTS} reports`);
  return items.map((item, index) => {
    try {
      return readReport(item, fleet, arrival);
    } catch (error) {
      throw error instanceof InputError ? new InputError(messageOf(error), `report ${index + 1}`) : error;
    }
  });
}

function readReport(item: unknown, fleet: Fleet, arrival: Arrival): Report {
  const kinds = KINDS.filter((kind) => typeof item === 'object' && item !== null && kind in item);
  if (kinds.length !== 1) {
    throw new InputError('needs exactly one of "tripped" (an indicator), "closed" (a switch) and "retainedPu" (a sag)');
  }
  const { data: fields, error } = SCHEMAS[kinds[0]].safeParse(item);
  if (!fields) throw new InputError(error.issues[0].message, error.issues[0].path.join('.'));
  const { id: feederId, network } = feederOf(fields.feeder, arrival, fleet);
  if (arrival.retained && fields.time === undefined && !('closed' in fields)) {
    throw new InputError('is retained and has no "time", so it could be of any age');
  }
  const timeNs = fields.time === undefined ? arrival.timeNs : parseTime(fields.time);
  if (timeNs < 0n) throw new InputError('is before 1970', 'time');
  if (secondsBetween(arrival.timeNs, timeNs) > MOST_AHEAD_S) {
    throw new InputError("is more than a day ahead of the gateway's clock", 'time');
  }

  if ('retainedPu' in fields) {
    const bus = modelName(network.buses, fields.bus, 'bus', feederId);
    const id = deriveId('sag', feederId, bus, timeNs, JSON.stringify(fields.retainedPu));
    return { medium: 'sag', id, feederId, timeNs, bus, retainedPu: fields.retainedPu, durationS: fields.durationS };
  }
  const line = modelName(network.lines, fields.line, 'line', feederId);
  const identified = (medium: string, state: boolean): Omit<SwitchReport, 'medium' | 'closed'> => ({
    id: deriveId(medium, feederId, line, timeNs, String(state)),
    feederId,
    timeNs,
    line,
  });
  return 'tripped' in fields
    ? { medium: 'indicator', ...identified('indicator', fields.tripped), tripped: fields.tripped }
    : { medium: 'switch', ...identified('switch', fields.closed), closed: fields.closed };
}

function feederOf(named: string | undefined, { feederId }: Arrival, fleet: Fleet): Feeder {
  // The broker's access list guards topics, so a payload may not reach past its own.
  if (named !== undefined && feederId !== undefined && named !== feederId) {
    throw new InputError(`names feeder "${named}" on the topic of feeder "${feederId}"`);
  }
  const id = named ?? feederId;
  if (id !== undefined) return fleet.get(id);
  const { feeders } = fleet;
  if (feeders.length !== 1) throw new InputError(`needs "feeder", since ${feeders.length} are configured`);
  return feeders[0];
}

function modelName(elements: readonly { name: string }[], given: string, kind: string, feederId: string): string {
  const wanted = given.trim().toLowerCase();
  const found = elements.find((element) => element.name.toLowerCase() === wanted);
  if (!found) throw new InputError(`the model of feeder "${feederId}" has no ${kind} "${given}"`);
  return found.name;
}
