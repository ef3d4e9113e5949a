import { describe, expect, it } from 'vitest';
import { fault, placeAt, startConsole } from '../../../../test/support/console.js';
import { TIME_NS, capture, indicator } from '../../../../test/support/messages.js';
import { until } from '../../../../test/support/processes.js';
import { eventDetailSchema } from './event-schemas.js';

const HOUR_NS = 3_600_000_000_000n;
const idsOf = ({ events }) => events.map(({ id }) => id);

it('keeps every revision, shows the highest, and answers as its schema says', async () => {
  const { report, get, api } = await startConsole();
  await report(fault({ revision: 1, location: placeAt(2500) }, [capture(), indicator()]), fault(), fault());
  const detail = await get('events/e1');
  expect(eventDetailSchema.parse(detail)).toEqual(detail);
  expect(detail).toMatchObject({
    inception: '2026-03-14T09:51:40.588810001Z',
    location: {
      between: [
        { bus: 'mid', distanceM: 2500 },
        { bus: 'end', distanceM: 9500 },
      ],
    },
    revisions: [{ revision: 0 }, { revision: 1 }],
  });
  expect((await get('events/e1/revisions/0')).location.offsetM).toBe(2000);
  expect(await get('events/e1/evidence')).toMatchObject({ captures: [{ id: 'c1' }], reports: [{ id: 'r1' }] });
  expect((await get('events/e1/evidence/c1')).channels.VA).toEqual([1.5, null, -3e5]);
  expect(await api('events/e2')).toMatchObject({ status: 404, json: { error: 'There is no such event' } });
});

it.each([
  ['critical', 'open', { segments: ['fault', 'healthy'] }],
  ['warning', 'open', { segments: ['fault', 'open', 'healthy'] }],
  ['critical', 'open', { segments: ['fault', 'open', 'healthy'], highImpedance: true }],
  ['warning', 'logged', { segments: [], selfClearing: true }],
  ['info', 'logged', { segments: [], kind: 'switching' as const }],
])('is %s and %s after %j', async (severity, status, { segments, ...rest }) => {
  const { report, get } = await startConsole();
  await report(fault({ ...rest, segments: segments.map((state: any) => ({ state, startNs: TIME_NS })) }));
  expect(await get('events/e1')).toMatchObject({ severity, status });
});

describe('search', () => {
  const history = () => [
    fault({ id: 'a' }),
    fault({ id: 'b', inceptionNs: TIME_NS + HOUR_NS, feederId: 'south', type: 'BC', selfClearing: true }),
    fault({ id: 'c', inceptionNs: TIME_NS + 2n * HOUR_NS, kind: 'switching', type: undefined, location: undefined }),
  ];

  it('filters by each field and by words', async () => {
    const { report, get } = await startConsole();
    await report(...history());
    const expected = {
      '': 'cba',
      'feeder=north': 'ca',
      'group=coast': 'b',
      'kind=fault,upstream': 'ba',
      'type=BC': 'b',
      'severity=critical': 'a',
      'status=logged&kind=fault': 'b',
      'from=2026-03-14T11:00:00%2B01:00&to=2026-03-14T11:00:00Z': 'b',
      'q=RIDGE': 'ca',
      'q=ridge+mid': 'a',
      'q=idge': '',
      "q=%25'--": '',
    };
    for (const [query, ids] of Object.entries(expected))
      expect(idsOf(await get(`events?${query}`)).join(''), query).toBe(ids);
  });

  it('pages through events of one instant, while more arrive', async () => {
    const { report, get } = await startConsole();
    await report(...'a b c d e'.split(' ').map((id) => fault({ id })));
    const first = await get('events?limit=3');
    await report(fault({ id: 'late', inceptionNs: TIME_NS + 1n }));
    const second = await get(`events?limit=3&cursor=${first.next}`);
    expect([idsOf(first), idsOf(second), second.next]).toEqual([['e', 'd', 'c'], ['b', 'a'], undefined]);
  });

  it('names what is wrong with a query', async () => {
    const { api } = await startConsole();
    for (const query of ['limit=1001', 'kind=storm', 'cursor=x', 'colour=red', 'from=yesterday', 'q=a&q=b']) {
      const error = expect.stringContaining(query.split('=')[0]);
      expect(await api(`events?${query}`), query).toMatchObject({ status: 400, json: { error } });
    }
  });
});

describe('work', () => {
  it('goes from open to closed and back, keeps through a revision, and reaches the bus', async () => {
    const { report, act, get, bus } = await startConsole();
    const published: any[] = [];
    await bus.subscribe({ topic: 'control', handle: async (messages) => void published.push(...messages) });
    await report(fault());
    expect((await act('e1', { action: 'acknowledge' })).json).toMatchObject({
      status: 'acknowledged',
      acknowledgedBy: 'local',
    });
    const { json } = await act('e1', { action: 'confirm', place: { line: 'NEAR', offsetM: 7900 } });
    expect(json.confirmed).toMatchObject({ line: 'near', distanceM: 7900, errorM: 2100 });
    await act('e1', { action: 'close' });
    await report(fault({ revision: 1 }));
    expect(idsOf(await get('events?status=closed'))).toEqual(['e1']);
    expect((await act('e1', { action: 'reopen' })).json.status).toBe('open');
    expect((await get('feeders/north')).open).toBe(1);
    await until('the actions', () => published.filter(({ subject }) => subject === 'action').length === 4);
    await bus.settled();
    expect((await get('events/e1')).actions).toHaveLength(4);
  });

  it('refuses a place that is not on the feeder, and an action that says nothing', async () => {
    const { report, api, get } = await startConsole();
    await report(fault());
    for (const [body, status, error] of [
      [{ action: 'confirm', place: { line: 'spur', offsetM: 1 } }, 400, 'has no line "spur"'],
      [{ action: 'confirm', place: { line: 'near', offsetM: 8002 } }, 400, 'only 8000.0 m long'],
      [{ action: 'confirm' }, 400, 'body.place'],
      [{ action: 'comment', text: ' ' }, 400, 'needs text'],
      [{ action: 'comment', text: '\u001b[2J' }, 400, 'control characters'],
      [{ action: 'comment', text: 'x'.repeat(70_000) }, 413, 'larger than the limit'],
      ['{"action":', 400, 'not JSON'],
    ] as const) {
      expect(await api('events/e1/actions', { body })).toMatchObject({
        status,
        json: { error: expect.stringContaining(error) },
      });
    }
    expect((await get('events/e1')).actions).toEqual([]);
  });
});
