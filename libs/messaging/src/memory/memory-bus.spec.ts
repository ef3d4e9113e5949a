import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SqliteBusStore } from '#runtime';
import { QUIET, busContract, collect } from '../../../../test/support/bus-contract.js';
import { block, trend } from '../../../../test/support/messages.js';
import { temporaryFolder } from '../../../../test/support/temporary.js';
import { MemoryBus } from './memory-bus.js';

describe('MemoryBus', () => {
  busContract(async () => {
    const folder = temporaryFolder();
    return () => {
      const office = new SqliteBusStore(folder);
      return { bus: new MemoryBus(office, QUIET), office };
    };
  });

  it('holds a publisher while a consumer is far behind', async () => {
    const bus = new MemoryBus(new SqliteBusStore(temporaryFolder()), QUIET);
    let release;
    const stuck = new Promise<void>((resolve) => (release = resolve));
    await bus.subscribe({ topic: 'samples', group: 'slow', handle: () => stuck });
    const tenMegabytes = block({ channels: { VA: new Float32Array(2_500_000) } });
    let published = 0;
    const publishing = (async () => {
      for (; published < 100; published++) await bus.publish('samples', [tenMegabytes]);
    })();
    await sleep(50);
    expect(published).toBeLessThan(15);
    release();
    await publishing;
    await bus.close();
  });

  it('counts the batch in hand as lag, and names a consumer that is stuck on it', async () => {
    const lags: number[] = [];
    const observer = { ...QUIET, lag: (_topic, _group, count) => lags.push(count) };
    const bus = new MemoryBus(new SqliteBusStore(temporaryFolder()), observer);
    let release;
    await bus.subscribe({
      topic: 'trends',
      group: 'slow',
      handle: () => new Promise((resolve) => (release = resolve)),
    });
    await bus.publish('trends', [trend(), trend()]);
    await vi.waitUntil(() => release);
    expect(bus.problem()).toBeUndefined();
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 16_000);
    onTestFinished(() => clock.mockRestore());
    expect(bus.problem()).toBe('the consumer slow.trends is stuck, with 2 message(s) waiting');
    expect(bus.problem('samples')).toBeUndefined();
    release();
    await bus.close();
    expect([bus.problem(), lags]).toEqual([undefined, [2, 0]]);
  });

  it('on closing delivers what is queued, and what that causes', async () => {
    const bus = new MemoryBus(new SqliteBusStore(temporaryFolder()), QUIET);
    const trends = await collect(bus, 'trends', 'last');
    await bus.subscribe({
      topic: 'samples',
      group: 'first',
      handle: () => sleep(10).then(() => bus.publish('trends', [trend()])),
    });
    await bus.publish('samples', [block()]);
    await bus.close();
    expect(trends).toEqual([trend()]);
  });
});
