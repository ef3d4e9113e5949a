import { type Waveform, addSeconds } from '#domain';
import { CYCLES_AFTER } from '../incident/capture-writer.js';
import { Incident, type Sag } from '../incident/incident.js';
import type { MonitorContext } from '../output.js';
import { findPreExistingFault } from '../record/pre-existing-fault.js';
import { DEFAULT_TIMING, isEnergised } from '../settings.js';
import { TREND_CYCLES, reportSteadyTrends } from '../trends/steady-trends.js';
import { Cadence } from './cadence.js';
import { SampleRing } from './sample-ring.js';
import { type Onset, Trigger } from './trigger.js';

/** Holds a capture and the cycles that its analysis looks back over. */
const RING_CYCLES = 26;
/** Samples are taken in no larger steps, so that a long block overwrites nothing that is still needed. */
const STEP_CYCLES = 2;
/** An onset is classified only two cycles later, so the trigger may rest this long and delay nothing. That spares the cache. */
const REST_CYCLES = 1.75;
const PRE_EXISTING_CYCLES = 4;
/** An onset this soon after a pre-existing fault's start is that start, and the trigger was in time for it. */
const NOTICED_CYCLES = 0.3;
/** How long the trigger remembers, with the cycles that a capture holds before its inception. */
const WARM_UP_CYCLES = 30;

/** Watches one unbroken run of samples: triggers, follows each incident, and reports trends and health. */
export class WaveformWatch {
  readonly ring: SampleRing;
  private readonly trigger: Trigger;
  private readonly samplesPerCycle: number;
  private readonly trends: Cadence;
  private readonly health: Cadence;
  private incident?: Incident;
  private sag?: Sag;
  /** An onset that can be classified only later. The incident waits for that. */
  private pendingCheck?: { dueIndex: number; preExisting?: boolean; settle(): void };
  /** What the trigger learnt during a pre-existing fault is void, and so are its onsets before this index. */
  private blockedUntil = 0;
  private wakeIndex = 0;
  private trendIndex = 0;
  private healthIndex = 0;

  /** @param live A stream reports its health, and its trends at a cadence; a record has one trend and no health. */
  constructor(
    private readonly context: MonitorContext,
    first: Waveform,
    private readonly live: boolean,
  ) {
    const { nominalHz, trendIntervalS, healthIntervalS } = context.settings;
    this.samplesPerCycle = first.rateHz / nominalHz;
    this.ring = new SampleRing(first, Math.ceil(RING_CYCLES * this.samplesPerCycle));
    this.trigger = new Trigger(this.ring, nominalHz);
    const settledNs = addSeconds(first.startNs, (TREND_CYCLES + 2) / nominalHz);
    this.trends = new Cadence(trendIntervalS ?? DEFAULT_TIMING.trendIntervalS, settledNs);
    this.health = new Cadence(healthIntervalS ?? DEFAULT_TIMING.healthIntervalS, settledNs);
    this.schedule();
    if (live) this.checkForPreExistingFault(0);
  }

  /** A replay from here gives all that is still to come from this run. */
  get replayFromNs(): bigint {
    const from = this.incident?.onset.index ?? this.ring.end;
    return this.ring.timeNs(from - WARM_UP_CYCLES * this.samplesPerCycle);
  }

  /** Takes samples `from` up to `to`, with the channels in the ring's order. */
  append(channels: readonly (Float32Array | undefined)[], from: number, to: number): void {
    const step = Math.floor(STEP_CYCLES * this.samplesPerCycle);
    for (let at = from; at < to; at += step) {
      this.ring.append(channels, at, Math.min(to, at + step));
      if (this.ring.end >= this.wakeIndex) this.catchUp();
    }
  }

  /** No more samples follow. */
  finish(): void {
    this.catchUp();
    this.incident?.finish(this.ring.end);
    this.incident = undefined;
  }

  /** Everything happens at a sample index that the data fix, and in that order, wherever the blocks were cut. */
  private catchUp(): void {
    for (;;) {
      const { incident, pendingCheck } = this;
      const due = Math.min((pendingCheck ?? incident)?.dueIndex ?? Infinity, this.trendIndex, this.healthIndex);
      const onset = this.trigger.scan(Math.min(due, this.ring.end));
      if (onset) this.begin(onset);
      else if (due > this.ring.end) {
        this.wakeIndex = Math.min(due, this.ring.end + Math.floor(REST_CYCLES * this.samplesPerCycle));
        return;
      } else if (due === pendingCheck?.dueIndex) {
        this.pendingCheck = undefined;
        pendingCheck.settle();
      } else if (due === incident?.dueIndex) {
        if (!incident.step(this.trigger.isQuiet && !this.trigger.slowRise.isRising)) this.close();
      } else this.report(due);
    }
  }

  private begin(onset: Onset): void {
    if (onset.index < this.blockedUntil) return;
    const { incident, context, ring } = this;
    const open = (): Incident | undefined => Incident.open(context, ring, onset, !this.live, this.sag);
    const handOver = (): void => {
      this.incident?.finish(Math.floor(onset.index - this.samplesPerCycle / 4));
      this.close();
    };
    if (incident && (onset.gradual || !incident.allowsNewIncident)) {
      const secondIncident = incident.isBehind && !onset.gradual ? open() : undefined;
      if (!secondIncident) return;
      const settle = (): void => {
        if (!secondIncident.isFaultAhead()) return;
        handOver();
        this.incident = secondIncident;
      };
      this.pendingCheck = { dueIndex: secondIncident.dueIndex, settle };
      return;
    }
    if (incident) handOver();
    if (!this.pendingCheck?.preExisting) this.pendingCheck = undefined;
    this.incident = open();
    if (!this.incident && !this.pendingCheck && this.live) this.checkForPreExistingFault(onset.index);
  }

  /** At a stream's start and after a long gap there is no steady state to compare with. */
  private checkForPreExistingFault(from: number): void {
    const dueIndex = from + Math.ceil(PRE_EXISTING_CYCLES * this.samplesPerCycle);
    const settle = (): void => {
      const capture = findPreExistingFault(this.ring.read(from, dueIndex), this.context);
      if (!capture) return;
      const inception = this.ring.indexAt(capture.disturbance.inceptionNs);
      if (this.incident && this.incident.onset.index < inception + NOTICED_CYCLES * this.samplesPerCycle) return;
      this.incident = undefined;
      this.context.emit({ kind: 'capture', capture });
      this.blockedUntil = from + CYCLES_AFTER * this.samplesPerCycle;
    };
    this.pendingCheck = { dueIndex, preExisting: true, settle };
  }

  private close(): void {
    this.sag = this.incident?.sag;
    this.incident = undefined;
  }

  private report(index: number): void {
    const { context, trigger, ring } = this;
    if (index === this.trendIndex) {
      const frequencyHz = context.settings.nominalHz * (1 + Math.asin(trigger.thresholds.slip) / (2 * Math.PI));
      if (trigger.isQuiet && !this.incident) reportSteadyTrends(context, ring, index, this.trends.dueNs, frequencyHz);
      this.trends.moveBeyond(this.trends.dueNs);
    } else {
      const { volts, amps } = trigger.thresholds;
      const hasVoltage = ring.names.some((name) => name.startsWith('V') && name !== 'VN');
      const health = {
        ...context.origin,
        timeNs: this.health.dueNs,
        synchronised: ring.synchronised,
        energised: isEnergised(context.settings, hasVoltage ? volts : undefined, amps),
        missingSamples: trigger.missingSamples,
      };
      context.emit({ kind: 'health', health });
      trigger.missingSamples = 0;
      this.health.moveBeyond(this.health.dueNs);
    }
    this.schedule();
  }

  private schedule(): void {
    const indexOf = ({ dueNs }: Cadence): number =>
      this.live ? Math.floor(this.ring.indexAt(dueNs) + 0.51) : Infinity;
    this.trendIndex = indexOf(this.trends);
    this.healthIndex = indexOf(this.health);
  }
}
