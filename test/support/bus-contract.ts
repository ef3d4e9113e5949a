import { afterEach, beforeEach, expect, it } from 'vitest';
import { InputError } from '#domain';
import { type Bus, type DeadLetterOffice, TOPICS, type Topic, type Topics, decodeMessage } from '#messaging';
import { EXAMPLES, block, indicator, trend } from './messages.js';
import { until } from './processes.js';

export { QUIET } from './observer.js';

export async function collect<T extends Topic>(bus: Bus, topic: T, group?: string): Promise<Topics[T][]> {
  const received: Topics[T][] = [];
  await bus.subscribe({ topic, group, handle: async (messages) => void received.push(...messages) });
  return received;
}

export const arrived = (list: unknown[], count: number) => until(`${count} messages`, () => list.length >= count);

/** @param create Makes an empty bus, and gives a way to connect to it again as after a restart. */
export function busContract(create: () => Promise<() => { bus: Bus; office: DeadLetterOffice }>): void {
  let connect: Awaited<ReturnType<typeof create>>;
  let bus: Bus;
  let office: DeadLetterOffice;
  const letters = (count: number) =>
    until('dead letters', () => office.list().then((list) => (list.length === count ? list : undefined)));

  beforeEach(async () => {
    connect = await create();
    ({ bus, office } = connect());
  });
  afterEach(() => bus.close());

  it('carries every kind of message unchanged', async () => {
    await Promise.all(
      TOPICS.map(async (topic) => {
        const received = await collect(bus, topic, 'all');
        await bus.publish(topic, EXAMPLES[topic]);
        await arrived(received, EXAMPLES[topic].length);
        expect(received).toEqual(EXAMPLES[topic]);
      }),
    );
  });

  it('keeps the order of publishers that do not wait, with a message of 3 MB among them', async () => {
    const received = await collect(bus, 'samples', 'order');
    const large = Float32Array.from({ length: 750_000 }, (_, index) => index);
    const sent = Array.from({ length: 200 }, (_, index) =>
      block({ startNs: BigInt(index), ...(index === 70 && { channels: { IA: large } }) }),
    );
    await Promise.all(sent.map((message) => bus.publish('samples', [message])));
    await arrived(received, 200);
    expect(received.map((message: any) => message.startNs)).toEqual(sent.map(({ startNs }) => startNs));
    expect((received[70] as any).channels.IA.every((value, index) => value === index)).toBe(true);
    expect((received[70] as any).channels.IA.length).toBe(large.length);
  });

  it('shares feeders within a group, and gives a listener all from its start on', async () => {
    await bus.publish('evidence', [indicator()]);
    const [first, second, listener] = await Promise.all([
      collect(bus, 'trends', 'pair'),
      collect(bus, 'trends', 'pair'),
      collect(bus, 'evidence'),
    ]);
    // Until both have joined, one takes everything.
    const round = Array.from({ length: 8 }, (_, index) => trend({ feederId: `f${index}` }));
    await until('the group to settle', async () => {
      await bus.publish('trends', round);
      return first.length > 0 && second.length > 0;
    });
    await bus.publish(
      'trends',
      round.map((point) => ({ ...point, timeNs: 7n })),
    );
    const last = () => [...first, ...second].filter(({ timeNs }) => timeNs === 7n);
    await until('the last round', () => last().length >= 8);
    expect(last()).toHaveLength(8);

    await bus.publish('evidence', [indicator({ id: 'later' })]);
    await arrived(listener, 1);
    expect(listener.map(({ id }) => id)).toEqual(['later']);
  });

  it('delivers again after a failure', async () => {
    const attempts: string[] = [];
    const handle = async ([{ id }]: Topics['evidence'][]) => {
      if (attempts.push(id) <= 2) throw new Error('the store is away');
    };
    await bus.subscribe({ topic: 'evidence', group: 'retry', handle });
    await bus.publish('evidence', [indicator({ id: 'a' })]);
    await arrived(attempts, 1);
    await bus.publish('evidence', [indicator({ id: 'b' })]);
    await arrived(attempts, 4);
    expect(attempts).toEqual(['a', 'a', 'a', 'b']);
  });

  it('keeps what a consumer refuses, with the reason, and sends it again on request', async () => {
    const taken = new Set<string>();
    let mended = false;
    await bus.subscribe({
      topic: 'evidence',
      group: 'picky',
      handle: async (messages, delivery) => {
        for (const message of messages) {
          if (message.id === 'b' && !mended) throw new InputError('no such line', 'line');
          if (message.id === 'd' && !mended) delivery.reject(message, 'no such feeder');
          else taken.add(message.id);
        }
      },
    });
    await bus.publish(
      'evidence',
      ['a', 'b', 'c', 'd', 'e'].map((id) => indicator({ id })),
    );
    const kept = await letters(2);
    expect([...taken]).toEqual(['a', 'c', 'e']);
    expect(
      kept.map(({ topic, key, reason, payload }) => [topic, key, reason, decodeMessage('evidence', payload).id]),
    ).toEqual([
      ['evidence', 'north', 'line: no such line', 'b'],
      ['evidence', 'north', 'no such feeder', 'd'],
    ]);

    mended = true;
    await office.resend(kept);
    await until('the resent messages', () => taken.size === 5);
    expect(await office.list()).toEqual([]);
  });

  it('gives a new listener the state in force before it resolves, also after a restart', async () => {
    const [position, calibration] = EXAMPLES.state;
    await bus.publish('state', [position, calibration, { ...position, closed: true }]);
    await bus.close();
    ({ bus, office } = connect());
    const known = await collect(bus, 'state');
    expect(known).toContainEqual(calibration);
    expect(known.findLast((message) => 'line' in message)).toEqual({ ...position, closed: true });
  });
}
