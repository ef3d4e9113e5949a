import { expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { networkOf } from '../../../../test/support/models.js';
import { layOut } from './layout.js';

const feederOf = (lines: number[][], ...rest: string[]) =>
  networkOf(
    [
      'New Circuit.c bus1=b0 basekv=20',
      ...lines.map(
        ([from, to, km = 1]) => `New Line.l${from}_${to} bus1=b${from} bus2=b${to} r1=0.2 x1=0.4 length=${km} units=km`,
      ),
      ...rest,
    ].join('\n'),
  );
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

it('lays any tree out from left to right, with no two lines overlapping in one row', () => {
  const random = seededRandom(1);
  for (let tree = 0; tree < 20; tree++) {
    const lines = Array.from({ length: 40 }, (_, at) => [
      Math.floor(random.uniform(at / 2, at + 1)),
      at + 1,
      random.uniform(0.01, 5),
    ]);
    const { layout, positions } = layOut(feederOf(lines));
    const runs = lines.map(([from, to]) => ({ fromX: positions.get(`b${from}`)!.x, ...positions.get(`b${to}`)! }));
    expect([layout, positions.size, runs.filter(({ fromX, x }) => x <= fromX)]).toEqual(['automatic', 41, []]);
    expect(runs.filter((a) => runs.some((b) => a !== b && a.y === b.y && a.fromX < b.x && b.fromX < a.x))).toEqual([]);
  }
});

it('opens a ring of six equal lines out into a hexagon', () => {
  const { positions } = layOut(feederOf([0, 1, 2, 3, 4, 5].map((bus) => [bus, (bus + 1) % 6])));
  const across = (bus, steps) => apart(positions.get(`b${bus}`), positions.get(`b${(bus + steps) % 6}`));
  for (const bus of [0, 1, 2]) expect(across(bus, 3) / across(bus, 1)).toBeCloseTo(2, 1);
});

it('halves a degree of longitude at 60 degrees north, and puts a bus without coordinates on its neighbour', () => {
  const coordinates = ['SetBusXY bus=b0 x=10.70 y=60', 'SetBusXY bus=b1 x=10.718 y=60'];
  const { layout, positions } = layOut(
    feederOf(
      [
        [0, 1],
        [1, 2],
      ],
      ...coordinates,
    ),
  );
  expect(layout).toBe('geographic');
  expect(apart(positions.get('b0'), positions.get('b1'))).toBeCloseTo(0.009, 6);
  expect(positions.get('b2')).toEqual(positions.get('b1'));
});
