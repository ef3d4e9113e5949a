import type { ChannelSettings } from '#config';
import type { Channel } from '../alert.js';
import { EmailChannel } from './email-channel.js';
import { MqttChannel } from './mqtt-channel.js';
import { WebhookChannel } from './webhook-channel.js';

/** Nothing connects until there is something to send. */
export function openChannel(settings: ChannelSettings): Channel {
  switch (settings.type) {
    case 'webhook':
      return new WebhookChannel(settings);
    case 'email':
      return new EmailChannel(settings);
    case 'mqtt':
      return new MqttChannel(settings);
  }
}
