import { describe, expect, it } from 'vitest';
import { type RecordCapture, type SampleBlock, addSeconds } from '#domain';
import { Detector, detectInRecord } from '#detection';
import { capturesOf, stream } from '../../../../test/support/detections.js';
import { SETTINGS, START_NS, cut, recordScene } from '../../../../test/support/small-feeder.js';

const burst: SampleBlock = {
  feederId: 'small',
  monitorId: 'fast',
  startNs: START_NS,
  rateHz: 1e7,
  synchronised: true,
  channels: { VA: Float32Array.from({ length: 4000 }, (_, n) => n) },
};

function partsOf(record: SampleBlock, size: number, recordId = 'r'): SampleBlock[] {
  return cut(record, size).map((block, index, all) => ({ ...block, part: { recordId, index, count: all.length } }));
}

describe('a record in parts', () => {
  it('gives what the whole record gives, in any order and with repeats', () => {
    const { head } = recordScene({ seconds: 0.2, faults: [{ type: 'AB', ohm: 1, span: [0.1, 9] }] });
    const [a, b, c] = partsOf(head, 500);
    expect(capturesOf(stream([c, a, a, b, c]))).toEqual(detectInRecord(head, SETTINGS));
  });

  it('is a burst at megahertz, and a pulse from an injector', () => {
    expect(capturesOf(stream(partsOf(burst, 1000)))).toMatchObject([
      { medium: 'burst', warnings: [], waveform: { channels: burst.channels } },
    ]);
    expect(detectInRecord({ ...burst, rateHz: 50_000 }, { nominalHz: 50, injector: true })).toMatchObject([
      { medium: 'pulse' },
    ]);
  });

  it('reports a missing part once the streams have moved on, and is revised if it comes after all', () => {
    const detector = new Detector(() => SETTINGS);
    const [lost] = partsOf(burst, 1000).slice(2);
    for (const part of partsOf(burst, 1000).toSpliced(2, 1)) expect(detector.push(part)).toEqual([]);
    expect(detector.replayFromNs(burst)).toBe(START_NS);
    const { head } = recordScene({ seconds: 0.02 });
    const tick = (seconds: number) => capturesOf(detector.push({ ...head, startNs: addSeconds(START_NS, seconds) }));
    expect(tick(0)).toEqual([]);
    const [partial] = tick(6) as RecordCapture[];
    expect(partial.warnings).toEqual(["fast: 1 of the record's 4 parts never came (3)"]);
    expect(Array.from(partial.waveform.channels.VA!.subarray(1999, 2001))).toEqual([1999, NaN]);
    const [whole] = capturesOf([lost, ...partsOf(burst, 1000)].flatMap((part) => detector.push(part)));
    expect(whole).toMatchObject({ id: partial.id, revision: partial.revision + 1, warnings: [] });
  });

  it('is given up on the second sweep when nothing else streams', () => {
    const detector = new Detector(() => SETTINGS);
    detector.push(partsOf(burst, 1000)[0]);
    expect([detector.sweep().length, detector.sweep().length, detector.sweep().length]).toEqual([0, 1, 0]);
  });

  it('pushes out the oldest of too many unfinished records', () => {
    const detector = new Detector(() => SETTINGS);
    const counts = ['a', 'b', 'c', 'd', 'e'].map((id) => detector.push(partsOf(burst, 1000, id)[0]).length);
    expect(counts).toEqual([0, 0, 0, 0, 1]);
  });

  it.each<[Partial<SampleBlock>, RegExp]>([
    [{ part: { recordId: 'r', index: 4, count: 4 } }, /part 4: the record has 4 parts/],
    [{ part: { recordId: 'r', index: 1, count: 1e6 } }, /may have 4096 parts/],
    [{ rateHz: 2e7 }, /differs from that of the other parts/],
    [{ startNs: addSeconds(START_NS, 3600) }, /may hold 32000000 values/],
  ])('refuses a part that does not belong, and carries on', (change, message) => {
    const detector = new Detector(() => SETTINGS);
    const [first, ...rest] = partsOf(burst, 1000);
    detector.push(first);
    expect(() => detector.push({ ...rest[0], ...change })).toThrow(message);
    expect(rest.flatMap((part) => detector.push(part))).toHaveLength(1);
  });
});
