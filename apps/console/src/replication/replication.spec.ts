import { describe, expect, it } from 'vitest';
import type { Topics } from '#messaging';
import { startConsole } from '../../../../test/support/console.js';
import { until } from '../../../../test/support/processes.js';
import { demoNetwork, TOWN, worseningJoint } from '../../../../test/support/strikes.js';

const joint = worseningJoint(await demoNetwork('town'));

async function start() {
  const service = await startConsole({ feeders: TOWN.feeders }, { model: TOWN.model });
  const control: Topics['control'][] = [];
  await service.bus.subscribe({ topic: 'control', handle: async (messages) => void control.push(...messages) });
  return {
    ...service,
    published: (count: number) => until(`${count} changes`, () => control.length >= count && [...control]),
    alarm: () => until('the alarm', async () => (await service.get('alarms')).alarms[0]),
    reread: (messages: Topics['control'][]) =>
      service.bus.publish('control', messages).then(() => service.bus.settled()),
  };
}

describe('a console that reads the topics again', () => {
  it('regains acknowledgements and repairs, whichever topic it reads first', async () => {
    const first = await start();
    await first.report(...joint);
    const { id } = await first.alarm();
    await first.api(`alarms/${id}/acknowledge`, { method: 'POST' });
    const acknowledged = await first.published(1);
    await first.api(`spots/${id}/repair`, { method: 'PUT' });
    const repaired = await first.published(3);
    await first.api(`spots/${id}/repair`, { method: 'DELETE' });
    const reopened = await first.published(4);
    expect(await first.alarm()).not.toHaveProperty('acknowledgedBy');

    const rebuild = async (messages: Topics['control'][], controlFirst: boolean) => {
      const rebuilt = await start();
      if (controlFirst) await rebuilt.reread(messages);
      await rebuilt.report(...joint);
      if (!controlFirst) await rebuilt.alarm().then(() => rebuilt.reread(messages));
      // Delivery is at least once.
      await rebuilt.reread(messages);
      const [{ status }] = (await rebuilt.get('spots')).spots;
      const audit = (await rebuilt.get('audit')).entries.length;
      return { status, audit, by: status === 'warning' ? (await rebuilt.alarm()).acknowledgedBy : undefined };
    };
    for (const controlFirst of [true, false]) {
      const states = await Promise.all([acknowledged, repaired, reopened].map((each) => rebuild(each, controlFirst)));
      expect(states).toEqual([
        { status: 'warning', audit: 1, by: 'local' },
        { status: 'repaired', audit: 2, by: undefined },
        // The alarm that returns is a new one, which the old acknowledgement must not silence.
        { status: 'warning', audit: 3, by: undefined },
      ]);
    }
  });
});
