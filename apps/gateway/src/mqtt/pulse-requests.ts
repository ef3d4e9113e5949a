import type { MqttClient } from 'mqtt';
import { formatTime } from '#domain';
import type { Bus } from '#messaging';
import type { InputStatus } from '../inputs/input-status.js';
import { pulseTopic } from './topics.js';

const LONGEST_DELAY_MS = 10_000;

/**
 * Passes requests for a pulse from `control` to the injecting units. A pulse acts on the network, and one that is
 * late or doubled is worse than none. So a request is sent at QoS 0, is not retained, and is dropped once stale.
 */
export async function deliverPulseRequests(
  bus: Bus,
  client: MqttClient,
  prefix: string,
  status: InputStatus,
): Promise<void> {
  await bus.subscribe({
    topic: 'control',
    group: 'gateway',
    async handle(messages, delivery) {
      for (const [index, message] of messages.entries()) {
        if (message.subject !== 'pulse') continue;
        const { id, feederId, monitorId, timeNs } = message;
        const stale = Date.now() - delivery.publishedMs(index) > LONGEST_DELAY_MS;
        if (stale || !client.connected) {
          const cause = stale ? 'it came too late' : 'the broker is away';
          status.report('pulse', `a pulse request for ${monitorId} on ${feederId} was not sent: ${cause}`);
          continue;
        }
        const request = { id, feeder: feederId, monitor: monitorId, time: formatTime(timeNs) };
        client.publish(pulseTopic(prefix, message), JSON.stringify(request), { qos: 0 });
        status.clear('pulse');
      }
    },
  });
}
