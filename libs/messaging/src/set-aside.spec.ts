import { describe, expect, it } from 'vitest';
import { trend } from '../../../test/support/messages.js';
import type { BusObserver, NewDeadLetter } from './bus.js';
import { deliver } from './deliver.js';
import { publishOrSetAside } from './set-aside.js';
import { encodeMessage } from './wire/codec.js';

const points = [1n, 2n, 2n ** 63n, 4n].map((timeNs) => trend({ timeNs }));

describe('publishOrSetAside', () => {
  it('publishes the others in order, and keeps what cannot be encoded as text', async () => {
    const [sent, letters] = [[] as unknown[], [] as NewDeadLetter[]];
    const bus = {
      publish: async (topic, messages) => {
        for (const message of messages) encodeMessage(topic, message);
        sent.push(...messages);
      },
      deadLetter: async (letter) => void letters.push(letter),
    };
    await publishOrSetAside(bus, 'trends', points);
    expect(sent).toEqual(points.toSpliced(2, 1));
    expect(letters).toMatchObject([
      { topic: 'unencodable trends', key: 'north', reason: expect.stringMatching(/years/) },
    ]);
    expect(JSON.parse(String(letters[0].payload))).toMatchObject({ timeNs: String(2n ** 63n) });
  });

  it('sets nothing aside while the broker is away', async () => {
    const bus = { publish: () => Promise.reject(new Error('away')), deadLetter: () => expect.unreachable() };
    await expect(publishOrSetAside(bus, 'trends', points)).rejects.toThrow('away');
  });
});

describe('deliver', () => {
  const observer = { handled() {}, trouble() {} } as unknown as BusObserver;
  const deliverTo = (handle) =>
    deliver(
      { topic: 'trends', handle },
      { messages: points, publishedMs: [], replayed: false },
      observer,
      new AbortController().signal,
    );

  it.each([
    new RangeError('Invalid time value'),
    new TypeError('undefined is not iterable'),
    Object.assign(new Error('NOT NULL constraint failed'), { code: 'SQLITE_CONSTRAINT_NOTNULL' }),
  ])('rejects the one message that keeps failing with %s', async (error) => {
    const stored: unknown[] = [];
    const rejections = await deliverTo(async (messages) => {
      if (messages.includes(points[2])) throw error;
      stored.push(...messages);
    });
    expect(stored).toEqual(points.toSpliced(2, 1));
    expect(rejections).toEqual([{ message: points[2], reason: error.message }]);
  });

  it('rejects nothing for a connection that fails', async () => {
    let failures = 4;
    const handle = async () => {
      if (failures-- > 0) throw new TypeError('fetch failed', { cause: new Error('ECONNREFUSED') });
    };
    expect(await deliverTo(handle)).toEqual([]);
  });
});
