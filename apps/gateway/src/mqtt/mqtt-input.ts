import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type IPublishPacket, type MqttClient, connect } from 'mqtt';
import type { MqttSettings } from '#config';
import { InputError, LimitError, NS_PER_MS, type Report, messageOf } from '#domain';
import { REPORT_LIMITS } from '#formats';
import type { Bus } from '#messaging';
import type { Fleet } from '#runtime';
import type { InputStatus } from '../inputs/input-status.js';
import type { Input } from '../inputs/input.js';
import { pause } from '../pause.js';
import { receiveReports } from '../reports/receive-reports.js';
import type { ReportPublisher } from '../reports/report-publisher.js';
import { deliverPulseRequests } from './pulse-requests.js';
import { feederOfTopic, reportsFilter } from './topics.js';

const RETRY_MS = 1000;

export interface MqttContext {
  fleet: Fleet;
  bus: Bus;
  reportPublisher: ReportPublisher;
  status: InputStatus;
}

/** Takes reports from a broker, and acknowledges each only when the bus or the spool has it. */
export class MqttInput implements Input {
  private readonly client: MqttClient;

  constructor(
    private readonly settings: MqttSettings,
    private readonly context: MqttContext,
  ) {
    const { url, username, password, clientId } = settings;
    const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((field) => readPem(settings, field));
    this.client = connect(url, {
      username,
      password,
      clientId,
      ca,
      cert,
      key,
      // The broker keeps our session, and the reports that come while we are away.
      clean: false,
      manualConnect: true,
      resubscribe: false,
      queueQoSZero: false,
      reconnectOnConnackError: true,
      reconnectPeriod: RETRY_MS,
    });
  }

  /** Comes before any source starts, so that no request is missed. */
  subscribe(): Promise<void> {
    return deliverPulseRequests(this.context.bus, this.client, this.settings.prefix, this.context.status);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { client } = this;
    const { status } = this.context;
    let inHand = Promise.resolve();
    client.handleMessage = (packet, acknowledge) => {
      inHand = this.take(packet, signal).then(() => acknowledge(), acknowledge);
    };
    client.on('error', (error: Error & { code?: string | number }) => {
      status.report('connection', `no connection to the broker: ${error.message || error.code}`);
    });
    client.on('connect', () => {
      const filter = reportsFilter(this.settings.prefix);
      client.subscribe(filter, { qos: 1 }, (error) => {
        if (error) return status.report('connection', `cannot subscribe to ${filter}: ${error.message}`);
        status.clear('connection');
        status.logger.info(`subscribed to ${filter}`);
      });
    });
    client.on('offline', () => status.report('connection', 'no connection to the broker'));
    client.connect();
    if (!signal.aborted) await once(signal, 'abort');
    await inHand;
    await client.endAsync(true);
  }

  private async take(packet: IPublishPacket, signal: AbortSignal): Promise<void> {
    const { bus, reportPublisher, status } = this.context;
    const payload = Buffer.from(packet.payload);
    let reports: Report[];
    try {
      reports = this.read(packet, payload);
    } catch (error) {
      status.dropped(1);
      status.report('message', `the last unusable message, on ${packet.topic}: ${messageOf(error)}`);
      const kept = payload.subarray(0, REPORT_LIMITS.message.bytes / 2);
      const letter = { topic: 'mqtt', key: packet.topic, reason: messageOf(error), payload: kept };
      // The log has the reason, so a message that is no use need not hold up the others while Kafka is away.
      return bus.deadLetter(letter).catch((failure: unknown) => status.logger.warn(messageOf(failure)));
    }
    for (;;) {
      signal.throwIfAborted();
      try {
        await reportPublisher.publish(reports);
        status.clear('publishing');
        return status.accepted(reports.length);
      } catch (error) {
        status.report('publishing', `reports wait at the broker: ${messageOf(error)}`);
        await pause(RETRY_MS, signal);
      }
    }
  }

  private read({ topic, retain }: IPublishPacket, payload: Buffer): Report[] {
    // An empty message is how a retained one is erased.
    if (payload.length === 0) return [];
    if (payload.length > REPORT_LIMITS.message.bytes)
      throw new LimitError(`it is larger than ${REPORT_LIMITS.message.bytes} bytes`);
    const feederId = feederOfTopic(this.settings.prefix, topic);
    const arrival = { timeNs: BigInt(Date.now()) * NS_PER_MS, feederId, retained: retain };
    return receiveReports(parseJson(payload), this.context.fleet, arrival);
  }
}

function parseJson(payload: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(payload));
  } catch (error) {
    throw new InputError(`it is not JSON (${messageOf(error)})`);
  }
}

function readPem(settings: MqttSettings, field: 'ca' | 'cert' | 'key'): Buffer | undefined {
  const path = settings[field];
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot be read (${messageOf(error)})`, `gateway.mqtt.${field}`);
  }
}
