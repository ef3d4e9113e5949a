import { createHmac } from 'node:crypto';
import type { ChannelSettings } from '#config';
import { messageOf } from '#domain';
import { type Channel, type Message, SEND_TIMEOUT_MS } from '../alert.js';

const ENCODED_SECRET = 'whsec_';

/** The signature of the Standard Webhooks specification, so that its libraries can check it. */
export function signWebhook(secret: string, id: string, timestampS: number, body: string): string {
  const key = secret.startsWith(ENCODED_SECRET) ? Buffer.from(secret.slice(ENCODED_SECRET.length), 'base64') : secret;
  return `v1,${createHmac('sha256', key).update(`${id}.${timestampS}.${body}`).digest('base64')}`;
}

export class WebhookChannel implements Channel {
  private inFlight?: AbortController;

  constructor(private readonly settings: Extract<ChannelSettings, { type: 'webhook' }>) {}

  async send(message: Message): Promise<void> {
    const request = (this.inFlight = new AbortController());
    const timer = setTimeout(() => request.abort(new Error('the receiver did not answer in time')), SEND_TIMEOUT_MS);
    try {
      const response = await this.post(message, request.signal);
      await response.body?.cancel();
      if (!response.ok) throw new Error(`the receiver answered ${response.status}`);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): Promise<void> {
    this.inFlight?.abort();
    return Promise.resolve();
  }

  private async post(message: Message, signal: AbortSignal): Promise<Response> {
    const body = JSON.stringify(message);
    const timestampS = Math.floor(Date.now() / 1000);
    const url = new URL(this.settings.url);
    const headers = new Headers(this.settings.headers);
    // fetch refuses a URL with a login in it, in words that would put the password in the log.
    if (url.username) {
      const login = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`));
      headers.set('Authorization', `Basic ${login.toString('base64')}`);
      url.username = url.password = '';
    }
    headers.set('Content-Type', 'application/json');
    headers.set('Idempotency-Key', message.key);
    headers.set('Webhook-Id', message.key);
    headers.set('Webhook-Timestamp', String(timestampS));
    headers.set('Webhook-Signature', signWebhook(this.settings.secret, message.key, timestampS, body));
    try {
      // A redirect would turn the POST into a GET, whose success would pass for delivery.
      return await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' });
    } catch (error) {
      throw new Error(messageOf((error as Error).cause ?? error) || 'the receiver cannot be reached', { cause: error });
    }
  }
}
