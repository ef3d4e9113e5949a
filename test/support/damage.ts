// The ways in which a monitor's stream of blocks is damaged between its converter and the detector.
import { type ChannelName, type SampleBlock, addSeconds, sampleCount } from '#domain';
import type { seededRandom } from '#numerics';

type Random = ReturnType<typeof seededRandom>;

/** A block, or something that happens to the detector between two blocks. */
export type Arrival = SampleBlock | 'silence' | 'reload';

/** Damages a stream at the block of index `at`. */
type Damage = (blocks: SampleBlock[], at: number, random: Random) => Arrival[];

export function pick<T>(random: Random, items: readonly T[]): T {
  return items[Math.floor(random.uniform() * items.length)];
}

const whole = (random: Random, least: number, most: number) => Math.floor(random.uniform(least, most + 1));
const shifted = (blocks: SampleBlock[], seconds: number) =>
  blocks.map((block) => ({ ...block, startNs: addSeconds(block.startNs, seconds) }));
const inserted = (blocks: SampleBlock[], at: number, arrivals: Arrival[]) => [
  ...blocks.slice(0, at),
  ...arrivals,
  ...blocks.slice(at),
];

function withSamples(block: SampleBlock, change: (samples: Float32Array, name: ChannelName) => void): SampleBlock {
  const channels = Object.entries(block.channels).map(([name, samples]) => [name, samples.slice()] as const);
  for (const [name, samples] of channels) change(samples, name as ChannelName);
  return { ...block, channels: Object.fromEntries(channels) };
}

export const DAMAGES: Record<string, Damage> = {
  'the last seconds again': (blocks, at, random) =>
    inserted(blocks, at, blocks.slice(Math.max(0, at - pick(random, [3, 40, 125, 1000])), at)),
  'old blocks': (blocks, at, random) => {
    const from = whole(random, 0, 20);
    const old = blocks.slice(from, from + pick(random, [1, 20, 70]));
    return inserted(blocks, at, shifted(old, -pick(random, [10, 60, 3600])));
  },
  'a clock step': (blocks, at, random) => {
    const stepS = pick(random, [-3600, -37, -1.9, -1, -1, -0.1, -0.003, 0.5, 1, 37, 3600]);
    return [...blocks.slice(0, at), ...shifted(blocks.slice(at), stepS)];
  },
  'a pause': (blocks, at) => inserted(blocks, at, ['silence']),
  'a reload of the model': (blocks, at) => inserted(blocks, at, ['reload']),
  'a wild sample': (blocks, at, random) => {
    const index = whole(random, 0, sampleCount(blocks[at]) - 1);
    const target = pick(random, [...Object.keys(blocks[at].channels), 'all']);
    const value = pick(random, [-1, 1]) * pick(random, [3e3, 3e4, 1e6, 1e12, 3e38, Infinity]);
    const wild = withSamples(blocks[at], (samples, name) => {
      if (target === name || target === 'all') samples[index] = value;
    });
    return blocks.with(at, wild);
  },
  'a wobbling rate': (blocks, _, random) => {
    const wobbleHz = pick(random, [1e-4, 1e-4 * blocks[0].rateHz]);
    return blocks.map((block) => ({ ...block, rateHz: block.rateHz + random.uniform(-wobbleHz, wobbleHz) }));
  },
  'a time that cannot be encoded': (blocks, at, random) => {
    const part = pick(random, [undefined, { recordId: 'r', index: 0, count: 1 }]);
    return inserted(blocks, at, [{ ...blocks[at], startNs: pick(random, [2n ** 63n - 1n, -(2n ** 63n)]), part }]);
  },
  'blocks out of order': (blocks, at, random) =>
    blocks.toSpliced(at, 1).toSpliced(at + whole(random, 1, 10), 0, blocks[at]),
  'a lost block': (blocks, at) => blocks.toSpliced(at, 1),
  'NaN from then on': (blocks, at) =>
    blocks.map((block, n) => (n < at ? block : withSamples(block, (samples) => samples.fill(NaN)))),
  'frozen values': (blocks, at, random) => {
    const until = at + pick(random, [Infinity, Infinity, 15]);
    const freeze = (samples: Float32Array, name: ChannelName) => samples.fill(blocks[at - 1].channels[name]!.at(-1)!);
    return blocks.map((block, n) => (n < at || n >= until ? block : withSamples(block, freeze)));
  },
};
