// Only configured names and the closed set of quantities are tags, which bounds the number of series.
import { Point } from '@influxdata/influxdb-client';
import { type EventKind, type FaultType, type TrendPoint, type TrendQuantity, parseTime } from '#domain';
import type { Row } from './influx-answers.js';
import type { EventPoint } from './time-series-store.js';

/** Line protocol has no way to end a tag with a backslash, and the versions differ on one inside it. */
export function toTag(name: string): string {
  return name.replace(/\\|%(?=5C|25)/g, encodeURIComponent);
}

function fromTag(tag: Row[string]): string {
  return String(tag).replace(/%5C|%25/g, decodeURIComponent);
}

export function trendToPoint(measurement: string, trend: TrendPoint): Point {
  return new Point(measurement)
    .tag('feeder', toTag(trend.feederId))
    .tag('monitor', toTag(trend.monitorId))
    .tag('quantity', trend.quantity)
    .floatField('resistance_ohm', trend.resistanceOhm)
    .floatField('reactance_ohm', trend.reactanceOhm)
    .floatField('quality', trend.quality)
    .timestamp(String(trend.timeNs));
}

export function trendFromRow(row: Row): TrendPoint {
  return {
    feederId: fromTag(row.feeder),
    monitorId: fromTag(row.monitor),
    quantity: row.quantity as TrendQuantity,
    timeNs: parseTime(row.time as string),
    resistanceOhm: row.resistance_ohm as number,
    reactanceOhm: row.reactance_ohm as number,
    quality: row.quality as number,
  };
}

/** InfluxDB merges the fields of two writes to one point, so a revision must write every field, even an unknown one. */
const UNKNOWN = -1;

export function eventToPoint({ location, ...event }: EventPoint): Point {
  const point = new Point('event')
    .tag('feeder', toTag(event.feederId))
    .stringField('id', event.id)
    .intField('revision', event.revision)
    .stringField('kind', event.kind)
    .stringField('type', event.type ?? '')
    .booleanField('self_clearing', event.selfClearing)
    .booleanField('located', location !== undefined)
    .stringField('line', location?.line ?? '')
    .timestamp(String(event.timeNs));
  const numbers = {
    resistance_ohm: event.resistanceOhm,
    offset_m: location?.offsetM,
    distance_m: location?.distanceM,
    near_m: location?.intervalM[0],
    far_m: location?.intervalM[1],
    probability: location?.probability,
  };
  for (const [name, value] of Object.entries(numbers)) point.floatField(name, Number.isFinite(value) ? value : UNKNOWN);
  return point;
}

export function eventFromRow(row: Row): EventPoint {
  const known = (value: Row[string]): number | undefined => (value === UNKNOWN ? undefined : (value as number));
  const location = {
    line: (row.line as string) || undefined,
    offsetM: known(row.offset_m),
    distanceM: row.distance_m as number,
    intervalM: [row.near_m, row.far_m] as [number, number],
    probability: row.probability as number,
  };
  return {
    id: row.id as string,
    feederId: fromTag(row.feeder),
    timeNs: parseTime(row.time as string),
    revision: row.revision as number,
    kind: row.kind as EventKind,
    type: (row.type as FaultType | '') || undefined,
    selfClearing: row.self_clearing as boolean,
    resistanceOhm: known(row.resistance_ohm),
    location: row.located ? location : undefined,
  };
}
