import { Inject, Injectable } from '@nestjs/common';
import type { Report, SwitchReport } from '#domain';
import { SpoolingPublisher } from '../publishing/spooling-publisher.js';
import { SwitchHistory } from './switch-history.js';

/** Sends reports to the locator, and keeps switch positions in force. Doing any of it twice does no harm. */
@Injectable()
export class ReportPublisher {
  constructor(
    @Inject(SpoolingPublisher) private readonly publisher: SpoolingPublisher,
    @Inject(SwitchHistory) private readonly history: SwitchHistory,
  ) {}

  async publish(reports: readonly Report[]): Promise<void> {
    const switches = reports.filter((report): report is SwitchReport => report.medium === 'switch');
    this.history.add(switches);
    // `state` keeps a switch's last message, so a report that was overtaken must stay off it.
    const ids = new Set(switches.map(({ id }) => id));
    const feederIds = new Set(switches.map(({ feederId }) => feederId));
    const newest = [...feederIds].flatMap((feederId) => this.history.inForce(feederId)).filter(({ id }) => ids.has(id));
    await this.publisher.publish('state', newest);
    await this.publisher.publish('evidence', reports);
  }

  /** Tells the locator how the switches stood during a record, which it may have forgotten. */
  async recallPositions(feederId: string, fromNs: bigint, toNs: bigint): Promise<void> {
    const reports = [fromNs, toNs].flatMap((atNs) => this.history.inForce(feederId, atNs));
    await this.publisher.publish('evidence', [...new Map(reports.map((report) => [report.id, report])).values()]);
  }
}
