import { NS_PER_S } from '#domain';
import { median } from '#numerics';

export interface Sample {
  timeNs: bigint;
  value: number;
}

export interface DailyLevel {
  /** Whole days since 1970, in UTC. */
  day: number;
  value: number;
}

const HOUR_NS = 3600n * NS_PER_S;
/** Three values are the fewest whose median ignores one odd hour or day. */
const MIN_REPEATS = 3;

/** One value a day, oldest first, with the cycles of the day and of the week taken out. */
export function dailyLevels(samples: readonly Sample[]): DailyLevel[] {
  const hourly = samples.map(({ timeNs, value }) => {
    const hours = Number(timeNs / HOUR_NS);
    return { day: Math.floor(hours / 24), hour: hours % 24, value };
  });
  // Without the daily cycle, a day that lacks its night reads the same as a whole one.
  const rough = mediansBy(hourly, ({ day }) => day);
  const byHour = cycleOf(hourly.map(({ day, hour, value }) => ({ phase: hour, value: value - (rough.get(day) ?? 0) })));
  const level = hourly.map(({ day, hour, value }) => ({ day, value: value - byHour(hour) }));
  const days = [...mediansBy(level, ({ day }) => day)].map(([day, value]) => ({ day, value }));

  const weekAround = (day: number): number =>
    median(days.filter((other) => Math.abs(other.day - day) <= 3).map(({ value }) => value));
  const byWeekday = cycleOf(days.map(({ day, value }) => ({ phase: day % 7, value: value - weekAround(day) })));
  return days.map(({ day, value }) => ({ day, value: value - byWeekday(day % 7) })).sort((a, b) => a.day - b.day);
}

function cycleOf(departures: readonly { phase: number; value: number }[]): (phase: number) => number {
  const medians = mediansBy(departures, ({ phase }) => phase, MIN_REPEATS);
  return (phase) => medians.get(phase) ?? 0;
}

function mediansBy<T extends { value: number }>(
  items: readonly T[],
  keyOf: (item: T) => number,
  fewest = 1,
): Map<number, number> {
  const groups = new Map<number, number[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    group.push(item.value);
    groups.set(keyOf(item), group);
  }
  const enough = [...groups].filter(([, values]) => values.length >= fewest);
  return new Map(enough.map(([key, values]) => [key, median(values)]));
}
