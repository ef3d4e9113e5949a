import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { Controller, Get, Module } from '@nestjs/common';
import { describe, expect, it, onTestFinished } from 'vitest';
import { GatewayModule } from '#apps/gateway';
import { hashPassword } from '#runtime';
import { CREDENTIALS, as, call, fault, open, startConsole } from '../support/console.js';

const access = { credentials: CREDENTIALS };
const PUBLIC = ['get /', 'get /assets/{file}', 'get /healthz', 'get /readyz', 'post /api/v1/session'];
const HOLDERS = { viewer: ['viewer', 'operator'], operator: ['operator'], ingest: ['ingest'] };

/** Every route that Express serves, so that a new one is covered whether or not it is documented. */
async function routesOf({ app, get }) {
  const { paths } = await get('openapi.json');
  const served = app
    .getHttpAdapter()
    .getInstance()
    .router.stack.flatMap(({ route }) => route ?? []);
  const routes = served.flatMap(({ path, methods }) =>
    path.includes('*') ? [] : Object.keys(methods).map((method) => ({ method, path: path.replace(/:(\w+)/g, '{$1}') })),
  );
  expect(routes.length).toBeGreaterThan(25);
  return routes.map(({ method, path }) => ({
    method,
    name: `${method} ${path}`,
    path: path.replace(/\{\w+\}/g, 'x'),
    operation: paths[path]?.[method],
  }));
}

async function statusOf(url, { method, path }, headers = {}) {
  const response = await open(url, path, { method, headers });
  response.destroy();
  return response.statusCode;
}

it('names the types of its OpenAPI document, and refers to none that it lacks', async () => {
  const document = await (await startConsole()).get('openapi.json');
  const references = new Set(JSON.stringify(document).match(/(?<="\$ref":")[^"]*/g));
  const names = Object.keys(document.components.schemas);
  expect(references).toEqual(new Set(names.map((name) => `#/components/schemas/${name}`)));
  expect(document.components.schemas.Event.required).toContain('feederId');
  expect(document.paths['/api/v1/events/{id}'].get.parameters).toMatchObject([{ name: 'id', in: 'path' }]);
});

describe('every route', () => {
  it('is in the OpenAPI document, and only a device or an operator may change anything', async () => {
    for (const { name, method, operation } of await routesOf(
      await startConsole({ access }, { apps: [GatewayModule] }),
    )) {
      expect(operation, name).toBeDefined();
      if (name.includes('/api/')) expect(operation.summary, name).toBeTruthy();
      if (method !== 'get' && !name.endsWith('/session')) expect(operation['x-role'], name).toMatch(/operator|ingest/);
    }
  });

  it('refuses a stranger, a wrong token and too weak a role, and admits its own role', async () => {
    const service = await startConsole({ access }, { apps: [GatewayModule] });
    for (const route of (await routesOf(service)).filter(({ name }) => !PUBLIC.includes(name))) {
      expect(await statusOf(service.url, route), route.name).toBe(401);
      expect(await statusOf(service.url, route, as('nobody')), route.name).toBe(401);
      for (const { role } of CREDENTIALS) {
        const status = await statusOf(service.url, route, as(role));
        const verdict = status === 403 ? 'refused' : status === 401 || status! >= 500 ? status : 'admitted';
        const expected = HOLDERS[route.operation['x-role']].includes(role) ? 'admitted' : 'refused';
        expect(verdict, `${route.name} as ${role}`).toBe(expected);
      }
    }
  });

  it('refuses another site and a foreign Host, also when the server is open', async () => {
    const service = await startConsole({}, { apps: [GatewayModule] });
    const strangers = [
      { Origin: 'http://other.example' },
      { 'Sec-Fetch-Site': 'cross-site' },
      { Host: 'other.example' },
    ];
    for (const route of await routesOf(service)) {
      for (const headers of strangers) expect(await statusOf(service.url, route, headers), route.name).toBe(403);
    }
  });

  it('is refused when it does not say who may call it', async () => {
    @Controller()
    class Forgetful {
      @Get('forgotten')
      answer() {}
    }
    @Module({ controllers: [Forgetful] })
    class ForgetfulModule {}
    const { url } = await startConsole({}, { apps: [ForgetfulModule] });
    expect((await call(url, '/forgotten')).status).toBe(403);
  });
});

it('refuses to listen off loopback without credentials', async () => {
  // The port is taken, so that nothing would be exposed even if the refusal failed.
  const holder = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void holder.close());
  await once(holder, 'listening');
  const http = { host: '0.0.0.0', port: (holder.address() as AddressInfo).port };
  await expect(startConsole({ http })).rejects.toThrow(/listening on 0\.0\.0\.0 needs credentials/);
  await expect(startConsole({ http, access })).rejects.toThrow(/is in use/);
});

describe('a password', async () => {
  const password = 'correct: horse battery';
  const credentials = [{ name: 'Zoë', role: 'operator' as const, hash: await hashPassword(password) }];
  const signIn = async ({ api }, body = { name: 'Zoë', password }) => {
    const { status, headers } = await api('session', { body });
    const cookie = headers['set-cookie']?.[0];
    return { status, cookie, headers: { Cookie: cookie?.split(';')[0] } };
  };

  it('starts a session that is audited, outlives a restart, and ends on signing out', async () => {
    const first = await startConsole({ access: { credentials } });
    expect((await signIn(first, { name: password, password: 'Zoë' })).status).toBe(401);
    const { cookie, headers } = await signIn(first);
    expect(cookie).toMatch(/HttpOnly; SameSite=Strict/);
    await first.report(fault());
    await first.api('events/e1/actions', { headers, body: { action: 'close', text: 'Tree' } });
    await first.close();
    const stored = readdirSync(first.data).map((name) => readFileSync(join(first.data, name), 'latin1'));
    for (const secret of [password, credentials[0].hash, headers.Cookie.split('=')[1]]) {
      expect(stored.join().includes(secret)).toBe(false);
    }

    const { api } = await startConsole({ access: { credentials } }, { data: first.data });
    expect((await api('audit', { headers })).json.entries).toMatchObject([
      { user: 'Zoë', action: 'close', target: 'e1', detail: 'Tree' },
      { user: 'Zoë', action: 'sign-in' },
      { user: '(unknown)', action: 'failed sign-in' },
    ]);
    await api('session', { method: 'DELETE', headers });
    expect((await api('session', { headers })).status).toBe(401);
  });

  it('starts no session for a device, whose browser could then neither look nor sign out', async () => {
    const { api } = await startConsole({ access });
    const { status, headers } = await api('session', { body: { name: 'ingest', password: 'ingest-token' } });
    expect([status, headers['set-cookie']]).toEqual([403, undefined]);
  });

  it('ends its sessions when it is changed', async () => {
    const first = await startConsole({ access: { credentials } });
    const { headers } = await signIn(first);
    await first.close();
    const changed = [{ ...credentials[0], hash: CREDENTIALS[0].hash }];
    const { api } = await startConsole({ access: { credentials: changed } }, { data: first.data });
    expect((await api('session', { headers })).status).toBe(401);
  });

  it('works as Basic authentication', async () => {
    const { api } = await startConsole({ access: { credentials } });
    const basic = (secret) => ({
      headers: { Authorization: `Basic ${Buffer.from(`Zoë:${secret}`).toString('base64')}` },
    });
    expect((await api('session', basic(password))).json).toMatchObject({ name: 'Zoë', open: false });
    expect((await api('session', basic('correct'))).status).toBe(401);
  });
});

it('confines the page to its own files, and serves no others', async () => {
  const { url } = await startConsole();
  for (const path of ['/', '/api/v1/events']) {
    expect((await call(url, path)).headers).toMatchObject({
      'content-security-policy': expect.stringMatching(/default-src 'self'.*frame-ancestors 'none'/),
      'x-content-type-options': 'nosniff',
    });
  }
  for (const path of ['/assets/..%2Findex.html', '/assets/../index.html']) {
    expect((await call(url, path)).status).toBe(404);
  }
});
