import { type Direction, directionOfPhasors } from '../classify/direction.js';
import { Stages } from '../classify/stages.js';
import { type Verdict, judge } from '../classify/verdict.js';
import type { MonitorContext } from '../output.js';
import { largest } from '../quantities.js';
import type { SampleRing } from '../stream/sample-ring.js';
import type { Onset } from '../stream/trigger.js';
import { sequenceTrends, sourceTrend } from '../trends/impedances.js';
import { ARCING_CYCLES } from './arcing.js';
import { ASSESSED_CYCLES, type Assessment, WINDOW_CYCLES } from './assessment.js';
import { Baseline } from './baseline.js';
import { CYCLES_AFTER, CaptureWriter } from './capture-writer.js';
import { Observer } from './observer.js';
import { WindowReader } from './window.js';

const CONFIRMATIONS = 3;
/** Bounds the history that a restart needs, when a fault stands or the signal never settles. */
export const LONGEST_INCIDENT_S = 120;

/**
 * One disturbance, from its onset until the stream is steady again. It is judged after two cycles and read every half
 * cycle from then on: a fault for its stages, and anything else in case it turns into one.
 */
export class Incident {
  /** The sample index at which `step` is next to be called. */
  dueIndex: number;
  private writer?: CaptureWriter;
  private verdict?: Verdict;
  private direction: Direction = 'unknown';
  private stages?: Stages;
  private highImpedance = false;
  /** A fault seen in a reading, to be assessed once it is two cycles old. */
  private suspect?: { start: number; abrupt: boolean };
  private arcingDue = 0;

  private constructor(
    private readonly context: MonitorContext,
    private readonly observer: Observer,
    readonly onset: Onset,
    private readonly ofRecord: boolean,
  ) {
    this.dueIndex = onset.index + this.cycles(ASSESSED_CYCLES - 1 / 16);
  }

  /** Undefined without a steady state to compare with. */
  static open(context: MonitorContext, ring: SampleRing, onset: Onset, ofRecord: boolean): Incident | undefined {
    const { settings } = context;
    const reader = new WindowReader(ring, settings.nominalHz, onset);
    const baseline = Baseline.before(onset, reader, settings.nominalHz);
    return baseline && new Incident(context, new Observer(reader, baseline, settings), onset, ofRecord);
  }

  /** Whether a new onset is another incident. While a fault stands or the breaker is open, it is a stage of this one. */
  get givesWay(): boolean {
    return this.stages?.looksHealthy ?? true;
  }

  /** Returns whether the incident goes on. */
  step(quiet: boolean): boolean {
    const now = this.dueIndex;
    this.dueIndex += this.cycles(1 / 2);
    const changed = this.advance(now, false);
    const { writer, stages } = this;
    if (!writer) return true;
    const full = now >= writer.fullAt;
    const over = stages ? stages.current.state === 'lockout' || stages.isFull : false;
    const settled =
      full &&
      quiet &&
      !this.suspect &&
      now >= writer.inception + this.cycles(CYCLES_AFTER) &&
      (stages?.current.state ?? 'healthy') === 'healthy';
    const ends = over || settled || now - this.onset.index > LONGEST_INCIDENT_S * this.observer.reader.ring.rateHz;
    const grew = (full || ends) && writer.record(now, stages !== undefined);
    if (changed || (grew && this.showsMore)) this.send(now);
    return !ends;
  }

  /** Concludes from the samples before index `now`. */
  finish(now: number): void {
    const changed = this.advance(now, true);
    const grew = this.writer?.record(now, this.stages !== undefined);
    if (changed || (grew && this.showsMore)) this.send(now);
  }

  /** More of the waveform helps the locator only while a fault or sag is in it. */
  private get showsMore(): boolean {
    return this.stages ? !this.stages.selfClearing : this.verdict?.nature === 'sag';
  }

  /** Returns whether there is news. */
  private advance(now: number, last: boolean): boolean {
    if (!this.writer) return this.begin(now, last);
    const changed = this.stages ? this.follow(now, last) : this.watch(now, last);
    const arcingDue = last ? this.writer.inception + this.cycles(ARCING_CYCLES + 1) : this.arcingDue;
    return (now >= arcingDue && this.checkArcing(now)) || changed;
  }

  private begin(now: number, last: boolean): boolean {
    const { context, observer } = this;
    const inception = observer.inception(this.onset, now);
    this.startCapture(inception, this.onset.steadyFrom);
    if (this.ofRecord) {
      const timeNs = observer.reader.ring.timeNs(inception);
      const noise = { volts: observer.baseline.noise('volts'), amps: observer.baseline.noise('amps') };
      for (const trend of sequenceTrends(context.origin, timeNs, observer.baseline.phasorsAt(0), noise)) {
        context.emit({ kind: 'trend', trend });
      }
    }
    const assessment = observer.assess(inception, now, true);
    if (!assessment) return false;
    this.reportSource(assessment, inception);
    return this.adopt(assessment, now, last);
  }

  private startCapture(inception: number, steadyFrom: number): void {
    const { reader, baseline } = this.observer;
    this.writer = new CaptureWriter(this.context, reader, baseline, inception, steadyFrom);
    this.arcingDue = inception + this.cycles(CYCLES_AFTER - 1);
  }

  private adopt({ verdict, direction, brief }: Assessment, now: number, last: boolean): boolean {
    if (!verdict || !this.writer) return false;
    this.verdict = verdict;
    this.direction = direction;
    if (verdict.nature !== 'fault') return true;
    const noiseA = this.observer.baseline.noise('amps');
    this.stages = new Stages(verdict, this.writer.inceptionNs, this.context.settings, CONFIRMATIONS, noiseA);
    if (brief || last) this.follow(now, true);
    return true;
  }

  private follow(now: number, last: boolean): boolean {
    const { observer, stages, writer } = this;
    if (!stages || !writer || now - writer.inception < this.cycles(WINDOW_CYCLES)) return false;
    const reading = observer.reading(now, last ? 1 : WINDOW_CYCLES);
    if (!reading) return false;
    const timeNs = observer.reader.ring.timeNs(now);
    return stages.observe(reading.change, reading.shape, timeNs, observer.boundaryFinder(now), last);
  }

  private watch(now: number, last: boolean): boolean {
    const { observer } = this;
    this.suspect ??= this.findSuspect(now);
    if (!this.suspect || (!last && now < this.suspect.start + this.cycles(ASSESSED_CYCLES))) return false;
    const { start, abrupt } = this.suspect;
    this.suspect = undefined;
    observer.relock(start - this.cycles(1 / 4));
    const assessment = observer.assess(start, now, abrupt);
    if (assessment?.verdict?.nature !== 'fault') return false;
    if (abrupt) this.startCapture(start, this.onset.steadyFrom);
    return this.adopt(assessment, now, last);
  }

  private findSuspect(now: number): Incident['suspect'] {
    const reading = this.observer.reading(now);
    if (!reading) return undefined;
    const verdict = judge(reading.change, directionOfPhasors(reading.change), this.context.settings, reading.shape);
    if (verdict?.nature !== 'fault') return undefined;
    const start = this.observer.abruptStart(verdict, now);
    const isNew = start !== undefined && start > (this.writer?.inception ?? 0) + this.cycles(1 / 2);
    return isNew ? { start, abrupt: true } : { start: now - this.cycles(WINDOW_CYCLES), abrupt: false };
  }

  private checkArcing(now: number): boolean {
    const { observer, stages, writer } = this;
    this.arcingDue = now + this.cycles(ARCING_CYCLES);
    const standing =
      !stages || (stages.segments.length === 1 && this.verdict?.nature === 'fault' && this.verdict.symptom === 'amps');
    if (!writer || this.highImpedance || !standing) return false;
    const arcing = observer.arcing(now);
    const loadA = Math.max(largest(observer.baseline.phasorsAt(0).amps), this.context.settings.ratedLoadA ?? 0);
    if (!arcing || arcing.amps > loadA) return false;
    this.highImpedance = true;
    if (stages) return true;
    const verdict = { nature: 'fault', type: arcing.type, symptom: 'amps', size: arcing.amps } as const;
    const change = { before: {}, during: {} };
    return this.adopt({ verdict, direction: 'forward', change, brief: false }, now, false);
  }

  private reportSource({ change, direction }: Assessment, inception: number): void {
    const { reader, baseline } = this.observer;
    if (direction !== 'forward') return;
    const trend = sourceTrend(this.context.origin, reader.ring.timeNs(inception), change, baseline.noise('volts'));
    if (trend) this.context.emit({ kind: 'trend', trend });
  }

  private send(now: number): void {
    const { verdict, stages, direction, highImpedance } = this;
    if (!verdict) return;
    const { nature, type } = verdict;
    const selfClearing = stages?.selfClearing ?? false;
    this.writer?.send(
      now,
      { nature, direction, type, selfClearing, highImpedance, segments: stages?.segments ?? [] },
      [],
    );
  }

  private cycles(count: number): number {
    return this.observer.reader.cycles(count);
  }
}
