import { setTimeout as sleep } from 'node:timers/promises';
import { PATIENCE_MS } from '../support/processes.js';
import { cpuS, ensure } from './part.js';

/** Joining the group and the streams' first cycles are left out. */
const UNTIMED_SHARE = 0.2;
const POLL_MS = 10;

/** Messages in a second of the wall clock, and of CPU. */
export interface Rates {
  perS: number;
  perCpuS: number;
}

/** Watches a consumer's count of messages until it has had them all. */
export async function ratesOf(count: () => number | Promise<number>, total: number): Promise<Rates> {
  const endMs = performance.now() + PATIENCE_MS;
  const reach = async (wanted: number) => {
    while ((await count()) < wanted) {
      ensure(performance.now() < endMs, 'the consumer did not finish');
      await sleep(POLL_MS);
    }
    return { messages: await count(), wallS: performance.now() / 1000, cpuS: cpuS() };
  };
  const [from, to] = [await reach(UNTIMED_SHARE * total), await reach(total)];
  const messages = to.messages - from.messages;
  return { perS: messages / (to.wallS - from.wallS), perCpuS: messages / (to.cpuS - from.cpuS) };
}
