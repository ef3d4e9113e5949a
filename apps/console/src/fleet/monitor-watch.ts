import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Config } from '#config';
import { type Origin, type StreamHealth, deriveId } from '#domain';
import type { Bus } from '#messaging';
import { topologyOf } from '#network';
import { BUS, CONFIG, Fleet } from '#runtime';
import { Database } from '#storage';
import { AlertsService } from '../alerts/alerts.service.js';
import { localTime } from '../events/event-alert.js';
import { ChangeFeed } from '../live/change-feed.js';
import { Scheduler } from '../scheduler/scheduler.js';
import type { MonitorView } from './fleet-schemas.js';

const CHECK_EVERY_MS = 1000;
const ALARM_STATES = ['silent', 'unusable', 'unsynchronised'] as const;
type AlarmState = (typeof ALARM_STATES)[number];

interface Watched extends Origin {
  heardMs: number;
  unsynchronisedSinceMs?: number;
  energised?: boolean;
  /** The last time that its samples were of no use, and why. */
  problem?: { text: string; heardMs: number };
  missingSamples: number;
  /** As last stored and announced. */
  announced?: string;
}

const keyOf = ({ feederId, monitorId }: Origin): string => `${feederId}\n${monitorId.toLowerCase()}`;
const alarmIdOf = (origin: Origin, state: AlarmState): string => deriveId(keyOf(origin), state);

/** Expects every monitor that has ever streamed to go on, and raises an alarm when one stops, freezes or loses its clock. */
@Injectable()
export class MonitorWatch implements OnModuleInit {
  private readonly watched = new Map<string, Watched>();
  private startedMs = Date.now();

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(AlertsService) private readonly alerts: AlertsService,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(BUS) private readonly bus: Bus,
    @Inject(CONFIG) private readonly config: Config,
    @Inject(Scheduler) scheduler: Scheduler,
  ) {
    scheduler.every(CHECK_EVERY_MS, 'watch the monitors', () => this.check(Date.now()));
  }

  async onModuleInit(): Promise<void> {
    const sql = 'SELECT feeder_id AS feederId, monitor_id AS monitorId, heard_ms AS heardMs FROM monitors';
    for (const row of this.database.all<Origin & { heardMs: number }>(sql)) {
      if (this.isModelled(row)) this.watched.set(keyOf(row), { ...row, missingSamples: 0 });
      else this.forget(row);
    }
    // A device that the configuration ties to a monitor is expected even if it has never connected.
    const { pmus, sampledValues } = this.config.gateway;
    for (const { feeder: feederId = '', monitor: monitorId = '' } of [...pmus, ...sampledValues]) {
      const monitor = { feederId, monitorId, heardMs: 0, missingSamples: 0 };
      if (this.isModelled(monitor) && !this.watched.has(keyOf(monitor))) this.watched.set(keyOf(monitor), monitor);
    }
    // No group: reports that queued while the console was away would make a dead monitor look alive.
    await this.bus.subscribe({ topic: 'health', handle: async (reports) => this.hear(reports, Date.now()) });
    this.startedMs = Date.now();
  }

  hear(reports: readonly StreamHealth[], nowMs: number): void {
    for (const { feederId, monitorId, synchronised, energised, missingSamples, problem } of reports) {
      const origin = { feederId, monitorId };
      const known = this.watched.get(keyOf(origin));
      if (!known && !this.isModelled(origin)) continue;
      const monitor = known ?? { ...origin, heardMs: nowMs, missingSamples: 0 };
      monitor.heardMs = nowMs;
      monitor.energised = energised;
      if (problem !== undefined) monitor.problem = { text: problem, heardMs: nowMs };
      monitor.missingSamples += missingSamples;
      monitor.unsynchronisedSinceMs = synchronised ? undefined : (monitor.unsynchronisedSinceMs ?? nowMs);
      this.watched.set(keyOf(origin), monitor);
    }
  }

  check(nowMs: number): void {
    const changes = [...this.watched.values()].flatMap((monitor) => {
      const state = this.stateOf(monitor, nowMs);
      const word = `${state} ${monitor.energised}`;
      return state && word !== monitor.announced ? [{ monitor, state, word }] : [];
    });
    if (changes.length === 0) return;
    this.database.transaction(() => {
      for (const { monitor, state } of changes) this.announce(monitor, state, nowMs);
    });
    for (const { monitor, word } of changes) monitor.announced = word;
  }

  /** Stops expecting a monitor until it streams again. */
  forget(origin: Origin): void {
    const { feederId, monitorId } = this.watched.get(keyOf(origin)) ?? origin;
    this.database.transaction(() => {
      this.database.run('DELETE FROM monitors WHERE feeder_id = ? AND monitor_id = ?', feederId, monitorId);
      for (const state of ALARM_STATES) this.alerts.resolve(alarmIdOf(origin, state));
      this.feed.append('monitor', { feederId, id: monitorId, state: 'no-stream' });
    });
    this.watched.delete(keyOf(origin));
  }

  view(origin: Origin, nowMs = Date.now()): MonitorView {
    const monitor = this.watched.get(keyOf(origin));
    if (!monitor) return { id: origin.monitorId, state: 'no-stream', missingSamples: 0 };
    const { heardMs, energised, missingSamples } = monitor;
    const state = this.stateOf(monitor, nowMs) ?? 'silent';
    const heard = heardMs > 0 ? new Date(heardMs).toISOString() : undefined;
    return {
      id: origin.monitorId,
      state,
      heard,
      energised: state === 'silent' ? undefined : energised,
      missingSamples,
      problem: state === 'unusable' ? monitor.problem?.text : undefined,
    };
  }

  /** Nothing is known of a monitor that has not yet had its time to report since the console started. */
  private stateOf(monitor: Watched, nowMs: number): MonitorView['state'] | undefined {
    const limitMs = 1000 * this.config.console.monitorAlarmAfterS;
    if (nowMs - Math.max(monitor.heardMs, this.startedMs) > limitMs) return 'silent';
    if (monitor.energised === undefined) return undefined;
    // The alarm outlasts its cause, so that a monitor that keeps failing raises only one.
    if (monitor.problem && nowMs - monitor.problem.heardMs <= limitMs) return 'unusable';
    if (monitor.unsynchronisedSinceMs === undefined) return 'streaming';
    const hasLasted = nowMs - monitor.unsynchronisedSinceMs > limitMs;
    return hasLasted || this.alerts.isActive(alarmIdOf(monitor, 'unsynchronised')) ? 'unsynchronised' : 'streaming';
  }

  private announce(monitor: Watched, state: MonitorView['state'], nowMs: number): void {
    const { feederId, monitorId, heardMs } = monitor;
    this.database.run('REPLACE INTO monitors VALUES (?, ?, ?)', feederId, monitorId, heardMs);
    this.feed.append('monitor', { feederId, ...this.view(monitor, nowMs) });
    for (const alarmState of ALARM_STATES) {
      const id = alarmIdOf(monitor, alarmState);
      if (state !== alarmState) this.alerts.resolve(id, nowMs);
      else if (!this.alerts.isActive(id)) this.raise(monitor, alarmState, Math.max(heardMs, this.startedMs), nowMs);
    }
  }

  private raise(origin: Watched, state: AlarmState, heardMs: number, nowMs: number): void {
    const { id, name, groups } = this.fleet.get(origin.feederId);
    const lines = {
      silent: [`No data since ${localTime(heardMs, this.config.console.timeZone)}.`, 'Faults may go unseen.'],
      unusable: [origin.problem?.text ?? '', 'Faults may go unseen.'],
      unsynchronised: ['Its clock has lost its time source.', 'Places that need two monitors will be less exact.'],
    }[state];
    this.alerts.raise(
      {
        id: alarmIdOf(origin, state),
        // Whoever is told of a silent monitor needs to know of one that sends nothing useful.
        kind: state === 'unusable' ? 'monitor-silent' : `monitor-${state}`,
        severity: 'warning',
        feeder: { id, name, groups },
        title: `${name}: monitor ${origin.monitorId} is ${state}`,
        lines,
        path: `/#/feeders/${encodeURIComponent(id)}`,
        needsAcknowledging: true,
        data: { monitorId: origin.monitorId },
      },
      nowMs,
    );
  }

  private isModelled({ feederId, monitorId }: Origin): boolean {
    const network = this.fleet.find(feederId)?.network;
    return network !== undefined && topologyOf(network).monitor(monitorId) !== undefined;
  }
}
