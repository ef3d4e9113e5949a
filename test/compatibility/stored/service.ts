// The service that makes a data folder, and later opens it.
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { serve } from '../checkout.js';

/** The service's clock starts here, so that no fixture ever grows old enough to be deleted. */
export const MADE_MS = Date.parse('2026-06-01T12:00:00Z');

/** Serves `folder/data` with the model `folder/feeder.dss`. Alerts go to a webhook that answers `webhookStatus`. */
export async function startService(checkout: string, folder: string, startMs: number, webhookStatus: number) {
  const alerts: any[] = [];
  const webhook = createServer((request, response) => {
    void json(request).then((alert) => response.writeHead(webhookStatus).end(() => alerts.push(alert)));
  }).listen(0, '127.0.0.1');
  await once(webhook, 'listening');
  const url = `http://127.0.0.1:${(webhook.address() as AddressInfo).port}`;
  const config = {
    data: 'data',
    feeders: [{ id: 'north', model: 'feeder.dss' }],
    gateway: { folders: [{ path: 'drop', pollS: 0.1, settleS: 0.1 }] },
    detector: { trendIntervalS: 0.5, healthIntervalS: 0.5 },
    locator: { workers: 1 },
    console: { monitorAlarmAfterS: 2 },
    alerts: {
      channels: [{ name: 'hook', type: 'webhook', url, secret: 'sixteen-characters' }],
      routes: [{ channels: ['hook'], escalate: [{ afterMinutes: 1440, channels: ['hook'] }] }],
    },
  };
  mkdirSync(join(folder, 'drop'), { recursive: true });
  writeFileSync(join(folder, 'faultline.json'), JSON.stringify(config));
  const clock = `data:text/javascript,const now = Date.now; Date.now = () => now() + ${startMs - Date.now()};`;
  const service = await serve(checkout, ['--config', join(folder, 'faultline.json')], ['--import', clock]);

  async function api(route: string, body?: any, method = body ? 'POST' : 'GET'): Promise<any> {
    const sent = body?.constructor === Object || Array.isArray(body) ? JSON.stringify(body) : body;
    const response = await fetch(`${service.url}/api/v1/${route}`, { method, ...(body && { body: sent }) });
    if (!response.ok) throw new Error(`${method} ${route}: ${await response.text()}`);
    return response.headers.get('content-type')?.includes('json') ? response.json() : response.text();
  }
  const stop = () => service.stop().finally(() => webhook.close().closeAllConnections());
  return { api, alerts, until: service.child.until.bind(service.child), stop };
}
