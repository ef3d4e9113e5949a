import { readFileSync } from 'node:fs';
import { type MqttClient, connect } from 'mqtt';
import type { ChannelSettings } from '#config';
import { type Channel, type Message, SEND_TIMEOUT_MS } from '../alert.js';

/** Publishes at QoS 1. It never reconnects by itself, since retrying is the outbox's job. */
export class MqttChannel implements Channel {
  private client?: MqttClient;

  constructor(private readonly settings: Extract<ChannelSettings, { type: 'mqtt' }>) {}

  async send(message: Message): Promise<void> {
    const client = this.client?.connected ? this.client : this.connect();
    let fail: (error: Error) => void = () => {};
    const failed = new Promise<never>((_resolve, reject) => (fail = reject));
    const onClose = (): void => fail(new Error('the broker closed the connection'));
    const timer = setTimeout(() => fail(new Error('the broker did not answer in time')), SEND_TIMEOUT_MS);
    client.on('error', fail).on('close', onClose);
    try {
      // Publishing first would hide why a broker refuses the connection.
      if (!client.connected) await Promise.race([new Promise((resolve) => client.once('connect', resolve)), failed]);
      await Promise.race([client.publishAsync(this.settings.topic, JSON.stringify(message), { qos: 1 }), failed]);
    } catch (error) {
      await this.close();
      throw error;
    } finally {
      clearTimeout(timer);
      client.off('error', fail).off('close', onClose);
    }
  }

  close(): Promise<void> {
    this.client?.end(true);
    this.client = undefined;
    return Promise.resolve();
  }

  private connect(): MqttClient {
    const { url, username, password, caFile } = this.settings;
    const ca = caFile === undefined ? undefined : readFileSync(caFile);
    this.client?.end(true);
    this.client = connect(url, { username, password, ca, reconnectPeriod: 0 });
    // An idle connection that fails is simply made again for the next message.
    return this.client.on('error', () => {});
  }
}
