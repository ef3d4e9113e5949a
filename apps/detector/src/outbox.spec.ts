import { expect, it } from 'vitest';
import type { DetectorOutput } from '#detection';
import { Outbox } from './outbox.js';

const capture = (id: string) => ({ kind: 'capture', capture: { id } }) as DetectorOutput;

function withBroker() {
  const requests: { outputs: readonly DetectorOutput[]; resolve(): void; reject(error: Error): void }[] = [];
  const outbox = new Outbox((outputs) => new Promise((resolve, reject) => requests.push({ outputs, resolve, reject })));
  const request = async (index: number) => {
    await expect.poll(() => requests.length).toBe(index + 1);
    return requests[index];
  };
  return { outbox, request };
}

it('sends together what came during a request, and is flushed only when that too is taken', async () => {
  const { outbox, request } = withBroker();
  outbox.add([capture('a')]);
  void outbox.flush();
  const first = await request(0);
  outbox.add([capture('b')]);
  let flushed = false;
  const flushing = outbox.flush().then(() => (flushed = true));
  outbox.add([capture('c')]);
  void outbox.flush();
  first.resolve();
  const second = await request(1);
  expect([second.outputs, flushed]).toEqual([[capture('b'), capture('c')], false]);
  second.resolve();
  await flushing;
});

it('keeps what the broker refused ahead of later findings, and is full until they are taken', async () => {
  const { outbox, request } = withBroker();
  const storm = Array.from({ length: 256 }, (_, index) => capture(String(index)));
  outbox.add(storm);
  const failing = outbox.flush();
  (await request(0)).reject(new Error('away'));
  await expect(failing).rejects.toThrow('away');
  expect(outbox.isFull).toBe(true);
  outbox.add([capture('later')]);
  const flushing = outbox.flush();
  const retry = await request(1);
  expect(retry.outputs).toEqual([...storm, capture('later')]);
  retry.resolve();
  await flushing;
  expect(outbox.isFull).toBe(false);
});
