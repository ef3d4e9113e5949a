import {
  type Capture,
  type Evidence,
  type IndicatorReport,
  type SagReport,
  type SwitchReport,
  compareNs,
  deriveId,
  evidenceTimeNs,
  isCapture,
  secondsBetween,
} from '#domain';
import { leastBy } from '#numerics';
import { separationS } from './capture-match.js';

/** All the evidence of one event, with the switch positions in force at its time. */
export interface EvidenceGroup {
  id: string;
  feederId: string;
  revision: number;
  evidence: Evidence[];
}

/** Sensors stamp their reports coarsely, and some only when they get through. */
const REPORT_EARLY_S = 2;
const REPORT_LATE_S = 120;

interface OpenGroup {
  id: string;
  timeNs: bigint;
  revision: number;
  captures: Capture[];
  /** What the last revision held. */
  contents: string;
}

/** Joins one feeder's evidence into events as it arrives, in any order. */
export class Correlator {
  private groups: OpenGroup[] = [];
  private readonly reports = new Map<string, IndicatorReport | SagReport>();
  private readonly switches = new Map<string, SwitchReport>();

  constructor(private readonly feederId: string) {}

  /** Returns the groups that this changed. Evidence seen before changes none. */
  add(evidence: Evidence): EvidenceGroup[] {
    if (isCapture(evidence)) this.addCapture(evidence);
    else if (evidence.medium === 'switch') this.switches.set(evidence.id, evidence);
    else this.reports.set(evidence.id, evidence);
    return this.revise();
  }

  /** Closes the events and reports before a time. Switch positions stay in force. */
  forget(beforeNs: bigint): void {
    this.groups = this.groups.filter((group) => group.timeNs >= beforeNs);
    for (const report of this.reports.values()) if (report.timeNs < beforeNs) this.reports.delete(report.id);
    const inForce = new Set(this.switchesAt(beforeNs));
    for (const report of this.switches.values()) {
      if (report.timeNs < beforeNs && !inForce.has(report)) this.switches.delete(report.id);
    }
  }

  private addCapture(capture: Capture): void {
    for (const { captures } of this.groups) {
      const known = captures.findIndex(({ id }) => id === capture.id);
      if (known < 0) continue;
      if (capture.revision > captures[known].revision) captures[known] = capture;
      return;
    }
    const nearest = leastBy(this.groups, (group) => separationS(capture, group.captures));
    if (nearest) nearest.captures.push(capture);
    else {
      const id = deriveId(this.feederId, capture.id);
      this.groups.push({ id, timeNs: evidenceTimeNs(capture), revision: -1, captures: [capture], contents: '' });
    }
  }

  private revise(): EvidenceGroup[] {
    const reports = [...this.reports.values()].map((report) => ({ report, group: this.groupOf(report) }));
    return this.groups.flatMap((group) => {
      const own = reports.filter((entry) => entry.group === group).map((entry) => entry.report);
      const evidence = [...group.captures, ...own, ...this.switchesAt(group.timeNs)].sort(byTime);
      const contents = evidence.map((item) => `${item.id}:${isCapture(item) ? item.revision : ''}`).join();
      if (contents === group.contents) return [];
      group.contents = contents;
      return [{ id: group.id, feederId: this.feederId, revision: ++group.revision, evidence }];
    });
  }

  private groupOf(report: IndicatorReport | SagReport): OpenGroup | undefined {
    return leastBy(this.groups, (group) => {
      const afterS = secondsBetween(group.timeNs, report.timeNs);
      const inTime = afterS >= -REPORT_EARLY_S && afterS <= REPORT_LATE_S;
      return inTime && group.captures.some(mayBeFault) ? Math.abs(afterS) : Infinity;
    });
  }

  private switchesAt(timeNs: bigint): SwitchReport[] {
    const earlier = [...this.switches.values()].filter((report) => report.timeNs <= timeNs).sort(byTime);
    return [...new Map(earlier.map((report) => [report.line.toLowerCase(), report])).values()];
  }
}

function mayBeFault(capture: Capture): boolean {
  return 'disturbance' in capture ? capture.disturbance.nature === 'fault' : capture.medium === 'burst';
}

function byTime(a: Evidence, b: Evidence): number {
  return compareNs(evidenceTimeNs(a), evidenceTimeNs(b)) || Number(a.id > b.id) - Number(a.id < b.id);
}

const OPEN_FOR_NS = BigInt(2 * REPORT_LATE_S) * 1_000_000_000n;

/** The events in a finished set of evidence, oldest first. The order of the set makes no difference. */
export function groupEvidence(evidence: readonly Evidence[]): EvidenceGroup[] {
  const correlators = new Map<string, Correlator>();
  const groups = new Map<string, EvidenceGroup>();
  for (const item of evidence.toSorted(byTime)) {
    const correlator = correlators.get(item.feederId) ?? new Correlator(item.feederId);
    correlators.set(item.feederId, correlator);
    correlator.forget(evidenceTimeNs(item) - OPEN_FOR_NS);
    for (const group of correlator.add(item)) groups.set(group.id, group);
  }
  return [...groups.values()];
}
