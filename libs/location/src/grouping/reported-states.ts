import { stateKeyOf, type StateReport } from '#domain';
import { type OpenEvent, byTime } from './open-event.js';
import { MAX_REPORTS } from './report-assignments.js';

interface Held {
  report: StateReport;
  /** Absent for a position that was known from the start. */
  arrivedNs?: bigint;
}

/** The states of one feeder's switches and plant, as far back as an open event needs them. */
export class ReportedStates {
  private readonly held = new Map<string, Held>();

  constructor(known: readonly StateReport[]) {
    for (const report of known) this.held.set(report.id, { report });
  }

  at(timeNs: bigint): StateReport[] {
    return latestOfEach([...this.held.values()].filter(({ report }) => report.timeNs <= timeNs));
  }

  /** False for a position that is known only from the start, and has not come as evidence since. */
  hasArrived({ id }: StateReport): boolean {
    return this.held.get(id)?.arrivedNs !== undefined;
  }

  /** Returns the events that the position may bear on. */
  add(report: StateReport, arrivedNs: bigint, events: readonly OpenEvent[]): OpenEvent[] {
    this.held.set(report.id, { report, arrivedNs });
    if (this.held.size > MAX_REPORTS) this.prune([...this.held.values()], events);
    return events.filter(({ timeNs }) => timeNs >= report.timeNs);
  }

  forget(beforeNs: bigint, events: readonly OpenEvent[]): void {
    const old = [...this.held.values()].filter(({ arrivedNs }) => arrivedNs === undefined || arrivedNs < beforeNs);
    this.prune(old, events);
  }

  /** Of the old reports, keeps each state's latest and those that an open event rests on. */
  private prune(old: readonly Held[], events: readonly OpenEvent[]): void {
    const latest = latestOfEach(old);
    if (latest.length === old.length) return;
    const needed = new Set([...latest, ...events.flatMap(({ timeNs }) => this.at(timeNs))]);
    for (const { report } of old) if (!needed.has(report)) this.held.delete(report.id);
  }
}

function latestOfEach(held: readonly Held[]): StateReport[] {
  const reports = held.map(({ report }) => report).sort(byTime);
  return [...new Map(reports.map((report) => [JSON.stringify(stateKeyOf(report)), report])).values()];
}
