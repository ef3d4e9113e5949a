import { spawnSync } from 'node:child_process';
import type { GenericContainer } from 'testcontainers';

/** A server that keeps its address and its data while it is stopped and started again. */
export interface Server<Address> {
  address: Address;
  start(): Promise<void>;
  stop(): Promise<unknown>;
  /** Stops it and deletes its data. */
  remove(): Promise<unknown>;
}

let docker: boolean | undefined;

export function dockerAnswers(): boolean {
  return (docker ??= spawnSync('docker', ['info'], { timeout: 10_000 }).status === 0);
}

export async function containerServer<Address>(
  container: GenericContainer,
  address: Address,
  ready: () => Promise<unknown>,
): Promise<Server<Address>> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  // testcontainers publishes ports on every interface, and has no option for another address.
  const { hostConfig } = container as unknown as {
    hostConfig: { PortBindings: Record<string, { HostIp?: string }[]> };
  };
  for (const binding of Object.values(hostConfig.PortBindings).flat()) binding.HostIp = '127.0.0.1';
  const started = await container.withStartupTimeout(120_000).start();
  const engine = (await getContainerRuntimeClient()).container;
  const handle = engine.getById(started.getId());
  await ready();
  return {
    address,
    start: async () => {
      await engine.start(handle);
      await ready();
    },
    stop: () => engine.stop(handle),
    remove: () => started.stop(),
  };
}
