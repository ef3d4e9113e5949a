import { deriveId, type IndicatorReport, NS_PER_MS, NS_PER_S } from '#domain';
import type { Bus } from '#messaging';
import type { Random } from '#numerics';
import { type Conditions, MonitorStream, type SimulatedRecord } from '#simulation';
import { loadingAt } from './daily-load.js';
import { HARMONICS, type StreamScenario, STREAM_RATES_HZ, type StreamingFeeder } from './scenarios.js';
import type { DemoSimulator } from './demo-simulator.js';

const NOISE_SHARE = 5e-4;

export const nowNs = (): bigint => BigInt(Date.now()) * NS_PER_MS;

/** Puts what the demo's sensors measure on the bus, as a gateway would. */
export class SimulatedSensors {
  private readonly streams = new Map<StreamingFeeder, MonitorStream[]>();
  private readonly loading = loadingAt(nowNs());

  constructor(
    private readonly bus: Bus,
    private readonly simulator: DemoSimulator,
    private readonly random: Random,
  ) {}

  async openStream(feederId: StreamingFeeder): Promise<void> {
    const durationS = 1 / this.simulator.network(feederId).frequencyHz;
    const { records } = await this.simulator.simulate(feederId, {
      ...this.conditions(feederId),
      durationS,
      events: [],
    });
    const startNs = (nowNs() / NS_PER_S) * NS_PER_S;
    this.streams.set(
      feederId,
      records.map((rest) => new MonitorStream({ ...rest, startNs }, NOISE_SHARE, this.random)),
    );
  }

  /** Sends what every stream has measured since the last call. */
  async sendBlocks(): Promise<void> {
    const timeNs = nowNs();
    const blocks = [...this.streams.values()].flat().flatMap((stream) => stream.until(timeNs) ?? []);
    if (blocks.length > 0) await this.bus.publish('samples', blocks);
  }

  /** Lays a scenario over its feeder's streams, and returns what the indicators will report. */
  async inject({ feederId, recovery, ...script }: StreamScenario): Promise<IndicatorReport[]> {
    const { records, indicators } = await this.simulator.simulate(feederId, {
      ...this.conditions(feederId),
      ...script,
    });
    const [startNs] = (this.streams.get(feederId) ?? []).map((stream, index) => stream.play(records[index], recovery));
    return indicators.map((report) => {
      const timeNs = report.timeNs - records[0].startNs + startNs;
      return { ...report, timeNs, id: deriveId(feederId, report.line, timeNs) };
    });
  }

  async sendRecords(records: readonly SimulatedRecord[]): Promise<void> {
    const blocks = records.map((record) => {
      const recordId = deriveId(record.feederId, record.monitorId, record.startNs);
      return { ...record, part: { recordId, index: 0, count: 1 } };
    });
    await this.bus.publish('samples', blocks);
  }

  private conditions(feederId: StreamingFeeder): Omit<Conditions, 'durationS'> {
    return { loading: this.loading, harmonics: HARMONICS, recorder: { rateHz: STREAM_RATES_HZ[feederId], noise: 0 } };
  }
}
