// Specs run in processes of their own, so they ask this one for the shared servers. Each starts on first use.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { TestProject } from 'vitest/node';
import { startInflux } from './influx.js';
import { startKafka } from './kafka.js';
import type { Server } from './server.js';

declare module 'vitest' {
  interface ProvidedContext {
    serverKeeperUrl: string;
  }
}

const STARTERS: Record<string, () => Promise<Server<unknown>>> = { kafka: startKafka, influx: startInflux };

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const servers = new Map<string, Promise<Server<unknown>>>();
  const stopped = new Set<string>();

  async function bring(name: string, state: string): Promise<unknown> {
    if (!servers.has(name)) servers.set(name, STARTERS[name]());
    const server = await servers.get(name)!;
    if (state === 'down') {
      stopped.add(name);
      await server.stop();
    } else if (stopped.delete(name)) await server.start();
    return server.address;
  }

  const keeper = createServer((request, response) => {
    const [, name, state] = request.url!.split('/');
    bring(name, state).then(
      (address) => response.end(JSON.stringify(address)),
      (error) => response.writeHead(500).end(String(error)),
    );
  }).listen(0, '127.0.0.1');
  await once(keeper, 'listening');
  project.provide('serverKeeperUrl', `http://127.0.0.1:${(keeper.address() as AddressInfo).port}`);

  return async () => {
    keeper.close().closeAllConnections();
    await Promise.allSettled([...servers.values()].map(async (server) => (await server).remove()));
  };
}
