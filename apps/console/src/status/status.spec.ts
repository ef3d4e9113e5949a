import { describe, expect, it } from 'vitest';
import { Database } from '#storage';
import { call, fault, startConsole } from '../../../../test/support/console.js';
import { capture } from '../../../../test/support/messages.js';
import { until } from '../../../../test/support/processes.js';
import { startWebhook } from '../../../../test/support/receivers.js';
import { StageWatch } from './stage-watch.js';

describe('the watch on a consumer group', () => {
  /** The problem after polls a second apart, each of which gives [handled, end], with a limit of 3 s. */
  function problemAfter(polls: number[][], members = 1) {
    const watch = new StageWatch('locator', 3000);
    polls.forEach(([handled, end], second) =>
      watch.update(
        {
          members,
          partitions: [
            { partition: 1, handled, end },
            { partition: 0, handled: 9, end: 9 },
          ],
        },
        1000 * second,
      ),
    );
    return watch.problem;
  }
  const tenPolls = (at: (second: number) => number[]) => Array.from({ length: 10 }, (_, second) => at(second));

  it.each([
    ['is idle', tenPolls(() => [5, 5])],
    ['always has a backlog, but one of two seconds', tenPolls((second) => [1000 * second, 1000 * (second + 2)])],
    ['has caught up', [...tenPolls(() => [0, 5]), [5, 6]]],
    ['reads a topic that was made anew', [...tenPolls(() => [0, 5]), [0, 0]]],
  ])('finds nothing wrong with one that %s', (_what, polls) => expect(problemAfter(polls)).toBeUndefined());

  it.each([
    ['is stuck on one message', tenPolls(() => [4, 5])],
    ['works at half the speed that it needs', tenPolls((second) => [50 * second, 100 * second])],
  ])('reports one that %s', (_what, polls) => expect(problemAfter(polls)).toMatch(/locator is stuck or more than 3 s/));

  it('reports a group without members once the limit has passed, though nothing waits', () => {
    expect(problemAfter(tenPolls(() => [5, 5]).slice(0, 3), 0)).toBeUndefined();
    expect(
      problemAfter(
        tenPolls(() => [5, 5]),
        0,
      ),
    ).toMatch(/^No locator is running/);
  });
});

describe('/readyz and the banner', () => {
  async function start(settings: Parameters<typeof startConsole>[0] = {}) {
    const service = await startConsole({ console: { delayAlarmAfterS: 0.5 }, ...settings });
    const told = async () => [(await call(service.url, '/readyz')).status, ...(await service.get('feeders')).problems];
    const expectTold = (...expected: unknown[]) => expect.poll(told, { timeout: 20_000 }).toEqual(expected);
    return { ...service, expectTold };
  }

  it('tell of a locator that hangs, until it goes on', async () => {
    const { bus, expectTold } = await start();
    let resume = () => {};
    await bus.subscribe({ topic: 'evidence', group: 'locator', handle: () => new Promise((done) => (resume = done)) });
    await expectTold(200);
    await bus.publish('evidence', [capture()]);
    await expectTold(503, 'The locator is stuck or more than 0.5 s behind. Alerts are delayed.');
    resume();
    await expectTold(200);
  });

  it('tell of a bus that does not answer', async () => {
    const { bus, expectTold } = await start();
    bus.progress = () => new Promise(() => {});
    await expectTold(503, expect.stringMatching(/^The message bus does not answer/));
  });

  it('tell of a channel that refuses one alert while it takes others', async () => {
    let refused = 'e1';
    const hook = await startWebhook('hook', ({ id }) => (id === refused ? 400 : 204));
    const { url, report, expectTold } = await start({ alerts: { channels: [hook.channel] } });
    await report(fault(), fault({ id: 'e2' }));
    await until('the second alert', () => hook.messages.length === 1);
    await expectTold(503, expect.stringMatching(/^Alerts are not getting through to hook: .*400/));
    expect((await call(url, '/healthz')).status).toBe(200);
    refused = '';
    await expectTold(200);
  });
});

it('sends the alerts behind a damaged row of the outbox, and records the loss', async () => {
  const hook = await startWebhook();
  await hook.down();
  const settings = { alerts: { channels: [hook.channel] } };
  const first = await startConsole(settings);
  await first.report(fault(), fault({ id: 'e2' }));
  first.app.get(Database).run("UPDATE outbox SET message = '{' WHERE alert_id = 'e1'");
  await first.close();
  await hook.up();
  const second = await startConsole(settings, { data: first.data });
  expect(await until('the other alert', () => hook.messages[0])).toMatchObject({ id: 'e2' });
  expect((await second.get('audit')).entries).toMatchObject([{ action: 'alert lost', target: 'hook' }]);
});
