import { type EventKind, type FaultType, NS_PER_S, type TrendPoint, type TrendQuantity } from '#domain';

/** Of one answer. Beyond it the newest are given, so ask for a long range with `stepS`. */
export const MOST_POINTS = 20_000;

export const HOUR_NS = 3600n * NS_PER_S;

/** Each of these belongs to one disturbance, so a mean over an hour would say nothing. */
export const UNSUMMARISED: readonly TrendQuantity[] = ['fault', 'source'];

export interface TimeRange {
  feederId: string;
  fromNs: bigint;
  /** Excluded. */
  toNs: bigint;
}

export interface TrendQuery extends TimeRange {
  monitorId?: string;
  quantity?: TrendQuantity;
  /** Gives the mean of each step, at the time that the step begins. Rounded up to whole seconds. */
  stepS?: number;
}

/** What the time series keeps of an event. */
export interface EventPoint {
  id: string;
  feederId: string;
  /** The same in every revision, so that a revision overwrites. */
  timeNs: bigint;
  revision: number;
  kind: EventKind;
  type?: FaultType;
  selfClearing: boolean;
  resistanceOhm?: number;
  location?: { line?: string; offsetM?: number; distanceM: number; intervalM: [number, number]; probability: number };
}

/** A write resolves only once it is stored, and writing a point again replaces it. Answers come oldest first. */
export interface TimeSeriesStore {
  writeTrends(points: readonly TrendPoint[]): Promise<void>;
  writeEvents(points: readonly EventPoint[]): Promise<void>;
  trends(query: TrendQuery): Promise<TrendPoint[]>;
  events(range: TimeRange): Promise<EventPoint[]>;
  /** Replaces trend points before one time, which is a whole hour, with hourly means, and deletes all before another. */
  age(summariseBeforeNs: bigint, deleteBeforeNs: bigint, signal?: AbortSignal): Promise<void>;
  close(): void;
}

export function stepNsOf(stepS: number): bigint {
  return BigInt(Math.max(1, Math.ceil(stepS))) * NS_PER_S;
}

/** Both stores keep times as 64-bit integers, and InfluxDB reserves the very ends. */
export function clampTime(timeNs: bigint): bigint {
  const limitNs = 9n * 10n ** 18n;
  return timeNs > limitNs ? limitNs : timeNs < -limitNs ? -limitNs : timeNs;
}
