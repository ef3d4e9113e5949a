import { type Change, alignedChange, voltageStep } from '../classify/change.js';
import { type Direction, directionOf } from '../classify/direction.js';
import { Stages } from '../classify/stages.js';
import { type Verdict, judge } from '../classify/verdict.js';
import type { MonitorContext } from '../output.js';
import { type Snapshot, largest } from '../quantities.js';
import type { SampleRing } from '../stream/sample-ring.js';
import type { Onset } from '../stream/trigger.js';
import { sequenceTrends, sourceTrend } from '../trends/impedances.js';
import { ARCING_CYCLES, mayBeArcing } from './arcing.js';
import { ASSESSED_CYCLES, type Assessment, WINDOW_CYCLES } from './assessment.js';
import { Baseline } from './baseline.js';
import { CYCLES_AFTER, CaptureWriter } from './capture-writer.js';
import { Observer } from './observer.js';
import { WindowReader } from './window.js';

const CONFIRMATIONS = 3;
/** While each cycle repeats the last, a reading tells nothing new. One in so many is taken, in case of a slow drift. */
const QUIET_STEPS_PER_READING = 16;
/** Bounds the history that a restart needs, when a fault stands or the signal never settles. */
export const LONGEST_INCIDENT_S = 120;

/** The end of a sag is no event of its own, unless it has lasted longer than this. */
const LONGEST_SAG_S = 3;

/** A fault seen in a reading, to be assessed once it is two cycles old. */
interface Suspect {
  start: number;
  abrupt: boolean;
}

/** Where a sag began, and the state that it left. */
export interface Sag {
  index: number;
  before: Snapshot;
}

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
  private suspect?: Suspect;
  private highImpedance = false;
  private awaitsArcing = false;
  private arcingDue = 0;
  private quietSteps = 0;

  private constructor(
    private readonly context: MonitorContext,
    private readonly observer: Observer,
    readonly onset: Onset,
    private readonly ofRecord: boolean,
    private readonly beforeSag?: Snapshot,
  ) {
    this.dueIndex = onset.index + this.cycles(ASSESSED_CYCLES - 1 / 16);
  }

  /** Undefined without a steady state to compare with. */
  static open(
    context: MonitorContext,
    ring: SampleRing,
    onset: Onset,
    ofRecord: boolean,
    sag?: Sag,
  ): Incident | undefined {
    const { settings } = context;
    const reader = new WindowReader(ring, settings.nominalHz, onset);
    const baseline = Baseline.before(onset, reader, settings.nominalHz);
    const beforeSag = sag && onset.index - sag.index < LONGEST_SAG_S * ring.rateHz ? sag.before : undefined;
    return baseline && new Incident(context, new Observer(reader, baseline, settings), onset, ofRecord, beforeSag);
  }

  get sag(): Sag | undefined {
    const { index } = this.onset;
    return this.verdict?.nature === 'sag' ? { index, before: this.observer.baseline.phasorsAt(index) } : undefined;
  }

  /** Whether a new onset is another incident, and not a stage of this fault or the flicker of an arc. */
  get givesWay(): boolean {
    return this.stages?.looksHealthy ?? !(this.awaitsArcing || this.suspect);
  }

  /** A fault behind the monitor, which may yet be joined by one ahead of it. */
  get isBehind(): boolean {
    return this.stages?.current.state === 'fault' && this.direction === 'reverse';
  }

  /** A look ahead at what the first step will find. */
  isFaultAhead(): boolean {
    const { observer, onset, dueIndex } = this;
    const { verdict, direction } = observer.assess(observer.inception(onset, dueIndex), dueIndex, true) ?? {};
    return direction === 'forward' && verdict?.nature === 'fault' && verdict.symptom === 'amps';
  }

  /** Returns whether the incident goes on. */
  step(quiet: boolean): boolean {
    const now = this.dueIndex;
    this.dueIndex += this.cycles(1 / 2);
    this.quietSteps = quiet && this.stages?.isSettled ? this.quietSteps + 1 : 0;
    const rests = this.quietSteps % QUIET_STEPS_PER_READING > 0 && this.stages?.current.state !== 'healthy';
    const news = rests ? now >= this.arcingDue && this.checkArcing(now) : this.advance(now, false);
    const ends = this.isOver(now, quiet);
    this.conclude(now, news, ends || now >= (this.writer?.fullAt ?? Infinity));
    return !ends;
  }

  /** Concludes from the samples before index `now`. */
  finish(now: number): void {
    this.conclude(now, this.advance(now, true), true);
  }

  private isOver(now: number, quiet: boolean): boolean {
    const { stages, writer, suspect } = this;
    const state = stages?.current.state ?? 'healthy';
    const watched = now >= (writer?.inception ?? now) + this.cycles(CYCLES_AFTER);
    if (state === 'healthy' && quiet && watched && !suspect) return true;
    const ageS = (now - this.onset.index) / this.observer.reader.ring.rateHz;
    return state === 'lockout' || stages?.isFull === true || ageS > LONGEST_INCIDENT_S;
  }

  /** Returns whether there is news. */
  private advance(now: number, last: boolean): boolean {
    if (!this.writer) return this.begin(now, last);
    const news = this.stages ? this.follow(now, last) : this.watch(now, last);
    const arcingDue = last ? this.writer.inception + this.cycles(ARCING_CYCLES + 1) : this.arcingDue;
    return (now >= arcingDue && this.checkArcing(now)) || news;
  }

  private begin(now: number, last: boolean): boolean {
    const { observer } = this;
    const inception = observer.inception(this.onset, now);
    this.startCapture(inception);
    const assessment = observer.assess(inception, now, true) ?? observer.assessBeforeGap(inception, now);
    this.reportTrends(inception, assessment);
    if (!assessment || (assessment.verdict?.nature !== 'fault' && this.endsSag(assessment.change))) return false;
    this.awaitsArcing = !assessment.brief && mayBeArcing(assessment.change);
    return this.adopt(assessment, now, last);
  }

  private endsSag(change: Change): boolean {
    const { beforeSag } = this;
    return beforeSag !== undefined && voltageStep(alignedChange(beforeSag, change.during)) < voltageStep(change) / 2;
  }

  private startCapture(inception: number): void {
    const { reader, baseline } = this.observer;
    this.writer = new CaptureWriter(this.context, reader, baseline, inception, this.onset.steadyFrom);
    this.arcingDue = inception + this.cycles(CYCLES_AFTER - 1);
  }

  private adopt({ verdict, direction, brief }: Omit<Assessment, 'change'>, now: number, last: boolean): boolean {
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
    if (abrupt) this.startCapture(start);
    return this.adopt(assessment, now, last);
  }

  private findSuspect(now: number): Suspect | undefined {
    const reading = this.observer.reading(now);
    if (!reading) return undefined;
    const { settings } = this.context;
    const verdict = judge(reading.change, directionOf(reading.change, settings), settings, reading.shape);
    if (verdict?.nature !== 'fault') return undefined;
    const start = this.observer.abruptStart(verdict, now);
    const isNew = start !== undefined && start > (this.writer?.inception ?? 0) + this.cycles(1 / 2);
    return isNew ? { start, abrupt: true } : { start: now - this.cycles(WINDOW_CYCLES), abrupt: false };
  }

  private checkArcing(now: number): boolean {
    const { observer, stages, verdict } = this;
    this.arcingDue = now + this.cycles(ARCING_CYCLES);
    this.awaitsArcing = false;
    const standing = verdict?.nature !== 'fault' || (verdict.symptom === 'amps' && stages?.segments.length === 1);
    const loadA = Math.max(largest(observer.baseline.phasorsAt(now).amps), this.context.settings.ratedLoadA ?? 0);
    const small = verdict?.nature !== 'fault' || verdict.size < 2 * loadA;
    const arcing = standing && small && !this.highImpedance ? observer.arcing(now) : undefined;
    if (!arcing || arcing.amps > loadA) return false;
    this.highImpedance = true;
    const found = { nature: 'fault', type: arcing.type, symptom: 'amps', size: arcing.amps } as const;
    return stages !== undefined || this.adopt({ verdict: found, direction: 'forward', brief: false }, now, false);
  }

  /** A record has no cadence, so its steady state is reported here. */
  private reportTrends(inception: number, assessment?: Assessment): void {
    const { reader, baseline } = this.observer;
    const { origin } = this.context;
    const timeNs = reader.ring.timeNs(inception);
    const noise = { volts: baseline.noise('volts'), amps: baseline.noise('amps') };
    const steady = this.ofRecord ? sequenceTrends(origin, timeNs, baseline.phasorsAt(inception), noise) : [];
    const source = assessment?.direction === 'forward' && sourceTrend(origin, timeNs, assessment.change, noise.volts);
    for (const trend of source ? [...steady, source] : steady) this.context.emit({ kind: 'trend', trend });
  }

  /** @param complete The waveform will grow no further. That is news only while a fault or a sag is in it. */
  private conclude(now: number, news: boolean, complete: boolean): void {
    const { writer, verdict, stages, direction, highImpedance } = this;
    const selfClearing = stages?.selfClearing ?? false;
    const overcurrent = stages?.isOvercurrent ?? false;
    const grew = complete && writer?.record(now, overcurrent);
    if (!verdict || !(news || (grew && (stages ? !selfClearing : verdict.nature === 'sag')))) return;
    const { nature, type, faintType } = verdict;
    writer?.send(now, overcurrent, {
      nature,
      direction,
      type,
      faintType,
      selfClearing,
      highImpedance,
      segments: stages?.segments ?? [],
    });
  }

  private cycles(count: number): number {
    return this.observer.reader.cycles(count);
  }
}
