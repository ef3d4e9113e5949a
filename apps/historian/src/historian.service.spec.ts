import { describe, expect, it } from 'vitest';
import { NS_PER_MS } from '#domain';
import { eventIdOf } from '#location';
import { TIME_SERIES } from '#runtime';
import { HOUR_NS, type TimeSeriesStore } from '#storage';
import { startEmbedded } from '../../../test/support/embedded.js';
import { MODEL } from '../../../test/support/known-faults.js';
import { EXAMPLES, TIME_NS, capture, trend } from '../../../test/support/messages.js';
import { HistorianModule } from './historian.module.js';
import { HistorianService } from './historian.service.js';

const ALWAYS = { feederId: 'north', fromNs: 0n, toNs: 2n ** 62n };

async function startHistorian() {
  const { app, bus } = await startEmbedded([HistorianModule], MODEL);
  return { app, bus, store: app.get<TimeSeriesStore>(TIME_SERIES) };
}

describe('the historian', () => {
  it('keeps one point for an event whose inception moves, and lets no old revision win', async () => {
    const { bus, store } = await startHistorian();
    const revised = (revision: number, opener = capture()) => ({
      event: {
        ...EXAMPLES.events[1].event,
        id: eventIdOf(opener),
        revision,
        inceptionNs: TIME_NS - BigInt(revision) * NS_PER_MS,
      },
      evidence: [opener],
    });
    for (const record of [revised(0), revised(2), revised(1), revised(5, capture({ id: 'same instant' }))]) {
      await bus.publish('events', [record]);
      await bus.settled();
    }
    expect((await store.events(ALWAYS)).map(({ revision }) => revision).sort((a, b) => a - b)).toEqual([2, 5]);
  });

  it('stores only finite points of configured monitors, and ages them by the retention', async () => {
    const { app, bus, store } = await startHistorian();
    await bus.publish('trends', [
      trend({ monitorId: 'MID' }),
      trend(),
      trend({ feederId: 'south' }),
      trend({ quantity: 'zero', reactanceOhm: NaN }),
    ]);
    await bus.settled();
    const afterDays = async (days: number) => {
      await app.get(HistorianService).age(Number(TIME_NS / NS_PER_MS) + days * 86_400_000);
      return store.trends(ALWAYS);
    };
    expect(await afterDays(13)).toEqual([trend()]);
    expect(await afterDays(15)).toEqual([trend({ timeNs: TIME_NS - (TIME_NS % HOUR_NS) })]);
    expect(await afterDays(731)).toEqual([]);
    expect(await store.trends({ ...ALWAYS, feederId: 'south' })).toEqual([]);
  });
});
