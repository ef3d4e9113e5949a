import { describe, expect, it } from 'vitest';
import { addSeconds } from '#domain';
import { block } from '../../../../test/support/messages.js';
import { blocksOf } from './record-blocks.js';

const record = (monitorId: string, startS: number, samples = 50) =>
  block({
    monitorId,
    startNs: addSeconds(0n, startS),
    rateHz: 1000,
    channels: { VA: Float32Array.from({ length: samples }, (_, n) => n) },
  });

describe('blocksOf', () => {
  it('interleaves records as they were measured, and shortens a long pause', () => {
    const blocks = blocksOf([record('later', 86_400), record('END', 0.005), record('SUB', 0)], true);
    expect(blocks.map(({ block, dueS }) => `${block.monitorId} ${Math.round(1000 * dueS)}`)).toEqual([
      'SUB 20',
      'END 25',
      'SUB 40',
      'END 45',
      'SUB 50',
      'END 55',
      'later 1075',
      'later 1095',
      'later 1105',
    ]);
  });

  it('loses no sample of a long record', () => {
    const long = record('SUB', 0, 50_001);
    const blocks = blocksOf([long], false).map(({ block }) => block);
    expect(blocks.map(({ part, startNs }) => [part!.index, part!.count, startNs])).toEqual([
      [0, 3, 0n],
      [1, 3, 20_000_000_000n],
      [2, 3, 40_000_000_000n],
    ]);
    expect(blocks.flatMap(({ channels }) => [...channels.VA!])).toEqual([...long.channels.VA!]);
  });
});
