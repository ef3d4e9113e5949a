import {
  BoundedMap,
  type Capture,
  type Evidence,
  type IndicatorReport,
  type SagReport,
  type SwitchReport,
  compareNs,
  deriveId,
  evidenceTimeNs,
  isCapture,
  sampleCount,
  secondsBetween,
} from '#domain';
import { leastBy, sum } from '#numerics';
import { separationS, witnessesAmong } from './capture-match.js';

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

/** Of one feeder. Beyond these the oldest go, which bounds both the memory and the work for each piece of evidence. */
const MOST_OPEN_GROUPS = 256;
const MOST_REPORTS = 4096;

interface OpenGroup {
  id: string;
  timeNs: bigint;
  arrivedNs: bigint;
  revision: number;
  captures: Capture[];
  reports: Set<IndicatorReport | SagReport>;
  /** What the last revision held. */
  contents: string;
}

interface Held<Report> {
  report: Report;
  /** Absent for a position that was known from the start. */
  arrivedNs?: bigint;
}

/** The id of the event that a capture opens. */
export function eventIdOf({ feederId, id }: Evidence): string {
  return deriveId(feederId, id);
}

/** Joins one feeder's evidence into events as it arrives, in any order. */
export class Correlator {
  private groups: OpenGroup[] = [];
  private readonly reports = new BoundedMap<
    string,
    Required<Held<IndicatorReport | SagReport>> & { group?: OpenGroup }
  >(MOST_REPORTS);
  private readonly switches = new Map<string, Held<SwitchReport>>();

  /** @param positions Those of the switches, as far as they are known already. */
  constructor(
    private readonly feederId: string,
    positions: readonly SwitchReport[] = [],
  ) {
    for (const report of positions) this.switches.set(report.id, { report });
  }

  get heldSamples(): number {
    const waveforms = this.groups.flatMap(({ captures }) =>
      captures.flatMap((capture) => ('waveform' in capture ? [capture.waveform] : [])),
    );
    return sum(waveforms.map((waveform) => sampleCount(waveform) * Object.keys(waveform.channels).length));
  }

  /**
   * Returns the groups that this changed. Evidence seen before changes none.
   * @param arrivedNs The time that `forget` goes by.
   */
  add(evidence: Evidence, arrivedNs = evidenceTimeNs(evidence)): EvidenceGroup[] {
    const touched = isCapture(evidence)
      ? this.addCapture(evidence, arrivedNs)
      : evidence.medium === 'switch'
        ? this.addSwitch(evidence, arrivedNs)
        : this.addReport(evidence, arrivedNs);
    return this.groups.filter((group) => touched.includes(group)).flatMap((group) => this.revise(group));
  }

  /** Closes the events and reports that arrived before a time. Switch positions stay in force. */
  forget(beforeNs: bigint): void {
    this.groups = this.groups.filter((group) => group.arrivedNs >= beforeNs);
    for (const [id, { arrivedNs }] of this.reports) if (arrivedNs < beforeNs) this.reports.delete(id);
    this.forgetSwitches(
      [...this.switches.values()].filter(({ arrivedNs }) => arrivedNs === undefined || arrivedNs < beforeNs),
    );
  }

  private addCapture(capture: Capture, arrivedNs: bigint): (OpenGroup | undefined)[] {
    let group =
      this.groups.find(({ captures }) => captures.some(({ id }) => id === capture.id)) ??
      leastBy(this.groups, ({ captures }) => separationS(capture, captures));
    if (!group) {
      const timeNs = evidenceTimeNs(capture);
      group = {
        id: eventIdOf(capture),
        timeNs,
        arrivedNs,
        revision: -1,
        captures: [],
        reports: new Set(),
        contents: '',
      };
      this.groups = [...this.groups.slice(1 - MOST_OPEN_GROUPS), group];
    }
    const known = group.captures.find(({ id }) => id === capture.id);
    if (known && known.revision >= capture.revision) return [];
    group.captures = [...group.captures.filter((member) => member !== known), capture];

    const touched: (OpenGroup | undefined)[] = [group];
    for (const held of this.reports.values()) {
      const current = held.group ? delayS(held.report, held.group) : Infinity;
      if (!(delayS(held.report, group) < current)) continue;
      held.group?.reports.delete(held.report);
      touched.push(held.group);
      held.group = group;
      group.reports.add(held.report);
    }
    return touched;
  }

  private addReport(report: IndicatorReport | SagReport, arrivedNs: bigint): (OpenGroup | undefined)[] {
    if (this.reports.has(report.id)) return [];
    const group = leastBy(this.groups, (candidate) => delayS(report, candidate));
    if (group && group.reports.size >= MOST_REPORTS) return [];
    group?.reports.add(report);
    this.reports.set(report.id, { report, arrivedNs, group });
    return [group];
  }

  private addSwitch(report: SwitchReport, arrivedNs: bigint): OpenGroup[] {
    this.switches.set(report.id, { report, arrivedNs });
    if (this.switches.size > MOST_REPORTS) this.forgetSwitches([...this.switches.values()]);
    return this.groups.filter(({ timeNs }) => timeNs >= report.timeNs);
  }

  /** Of these, keeps each switch's latest position and those that an open event rests on. */
  private forgetSwitches(old: readonly Held<SwitchReport>[]): void {
    const latest = latestOfEach(old.map(({ report }) => report));
    if (latest.length === old.length) return;
    const needed = new Set([...latest, ...this.groups.flatMap(({ timeNs }) => this.switchesAt(timeNs))]);
    for (const { report } of old) if (!needed.has(report)) this.switches.delete(report.id);
  }

  private revise(group: OpenGroup): EvidenceGroup[] {
    const evidence = [...witnessesAmong(group.captures), ...group.reports, ...this.switchesAt(group.timeNs)].sort(
      byTime,
    );
    // A position that was known from the start counts again on arriving, as it did before a restart.
    const stateOf = (item: Evidence): unknown =>
      isCapture(item) ? item.revision : this.switches.get(item.id)?.arrivedNs === undefined;
    const contents = JSON.stringify(evidence.map((item) => [item.id, stateOf(item)]));
    if (contents === group.contents) return [];
    group.contents = contents;
    return [{ id: group.id, feederId: this.feederId, revision: ++group.revision, evidence }];
  }

  private switchesAt(timeNs: bigint): SwitchReport[] {
    return latestOfEach(
      [...this.switches.values()].map(({ report }) => report).filter((report) => report.timeNs <= timeNs),
    );
  }
}

function latestOfEach(reports: readonly SwitchReport[]): SwitchReport[] {
  return [...new Map(reports.toSorted(byTime).map((report) => [report.line.toLowerCase(), report])).values()];
}

/** How far in time a report is from an event, or Infinity when it cannot belong to it. */
function delayS(report: IndicatorReport | SagReport, group: OpenGroup): number {
  const afterS = secondsBetween(group.timeNs, report.timeNs);
  const inTime = afterS >= -REPORT_EARLY_S && afterS <= REPORT_LATE_S;
  return inTime && group.captures.some(mayBeFault) ? Math.abs(afterS) : Infinity;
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
