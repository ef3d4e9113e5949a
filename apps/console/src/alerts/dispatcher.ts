import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { Config } from '#config';
import { CONFIG, Fleet, LOGGER, type Logger, Metrics } from '#runtime';
import { Scheduler } from '../scheduler/scheduler.js';
import type { ChannelView } from './alert-schemas.js';
import { openChannel } from './channels/open-channel.js';
import { ChannelSender } from './channel-sender.js';
import { Outbox } from './outbox.js';
import { unknownRouteTargets } from './routing.js';

const LOOK_EVERY_MS = 500;

/** Gives each channel a sender, so that one that is down delays no other. */
@Injectable()
export class Dispatcher implements OnModuleDestroy {
  private readonly senders: ChannelSender[];

  constructor(
    @Inject(CONFIG) { alerts }: Config,
    @Inject(Outbox) private readonly outbox: Outbox,
    @Inject(Fleet) fleet: Fleet,
    @Inject(Scheduler) scheduler: Scheduler,
    @Inject(LOGGER) logger: Logger,
    @Inject(Metrics) metrics: Metrics,
  ) {
    for (const target of unknownRouteTargets(alerts, fleet.feeders)) {
      logger.warn(`alerts.routes names ${target}, which is not in the fleet`);
    }
    const attempts = metrics.counter('alert_attempts_total', 'Attempts to send an alert', ['channel', 'result']);
    const waiting = metrics.gauge('alerts_waiting', 'Messages in the outbox', ['channel']);
    this.senders = alerts.channels.map((settings) => {
      const channel = settings.name;
      const sender = new ChannelSender(settings, openChannel(settings), outbox, (reason) => {
        attempts.inc({ channel, result: reason === undefined ? 'sent' : 'failed' });
        if (reason !== undefined) logger.warn({ channel, reason }, 'alert not delivered; it will be tried again');
      });
      scheduler.every(LOOK_EVERY_MS, `keep the outbox of ${channel}`, () => {
        waiting.set({ channel }, outbox.backlog(channel).waiting);
        return sender.deliver();
      });
      // The task meets any lasting failure within a moment, and reports it.
      outbox.filled.subscribe(() => void sender.deliver().catch(() => {}));
      return sender;
    });
    const dropped = outbox.keepOnly(alerts.channels.map(({ name }) => name));
    if (dropped > 0) logger.warn({ dropped }, 'dropped the alerts that waited for channels no longer configured');
  }

  channels(): ChannelView[] {
    return this.senders.map(({ settings: { name, type }, failure }) => {
      const { waiting, oldestMs } = this.outbox.backlog(name);
      const oldest = oldestMs === null ? undefined : new Date(oldestMs).toISOString();
      return { name, type, waiting, oldest, failure: waiting > 0 ? failure : undefined };
    });
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.senders.map((sender) => sender.stop()));
  }
}
