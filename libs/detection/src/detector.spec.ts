import fc from 'fast-check';
import { Subject, concatMap, firstValueFrom, from, throwError, toArray, windowCount } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { InputError, type SampleBlock, type WaveformCapture, addSeconds, sampleCount } from '#domain';
import { Detector, type DetectorOutput, detect, detectEach, detectInRecord } from '#detection';
import { capturesOf, disturbancesOf, secondsOf, stream } from '../../../test/support/detections.js';
import { SETTINGS, START_NS, cut, recordScene } from '../../../test/support/small-feeder.js';

const settings = { ...SETTINGS, trendIntervalS: 0.5, healthIntervalS: 0.5 };
const { head } = recordScene({
  seconds: 2.6,
  rateHz: 3840,
  frequencyHz: 50.13,
  harmonics: 0.02,
  switched: [{ re: 300, im: 100, span: [0.3, 9] }],
  faults: [{ type: 'CG', ohm: 6, span: [1.2037, 1.5] }],
  closed: [
    [-9, 1.3],
    [1.9, 9],
  ],
});
const blocks = cut(head, 77);
const expected = stream(blocks, settings);
const ofFault = (outputs: DetectorOutput[]) =>
  capturesOf(outputs).filter(
    (capture): capture is WaveformCapture => 'disturbance' in capture && capture.disturbance.nature === 'fault',
  );
const outline = (outputs: DetectorOutput[]) =>
  ofFault(outputs).map(({ id, revision, waveform, disturbance }) => [
    id,
    revision,
    waveform.channels,
    disturbance.segments.map(({ state, startNs }) => [state, secondsOf(startNs).toFixed(6)]),
  ]);

describe('the streaming detector', () => {
  it('sends a first capture two cycles into the fault, and revises it', () => {
    const detector = new Detector(() => settings);
    const first = blocks.find((block) => ofFault(detector.push(block)).length > 0)!;
    expect(secondsOf(first.startNs) - 1.2037).toBeLessThan(0.042);
    const captures = ofFault(expected);
    expect(new Set(captures.map(({ id }) => id)).size).toBe(1);
    expect(captures.map(({ revision }) => revision)).toEqual([...captures.keys()]);
    expect(captures.at(-1)!.disturbance.segments.map(({ state }) => state)).toEqual(['fault', 'open', 'healthy']);
    expect(secondsOf(captures[0].waveform.startNs)).toBeCloseTo(1.2037 - 0.08, 2.5);
  });

  it('agrees with the analysis of the whole record', () => {
    expect(detectInRecord(head, settings).at(-1)).toEqual(ofFault(expected).at(-1));
  });

  it('gives the same wherever the blocks are cut', () => {
    const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 9000 })), {
      minLength: 1,
    });
    const digest = (outputs: DetectorOutput[]) =>
      JSON.stringify(outputs, (_, value) =>
        value instanceof Float32Array
          ? Buffer.from(value.buffer).toString('base64')
          : typeof value === 'bigint'
            ? String(value)
            : value,
      );
    fc.assert(
      fc.property(sizes, (drawn) => digest(stream(cut(head, ...drawn), settings)) === digest(expected)),
      { seed: 2, numRuns: 25 },
    );
  });

  it('gives the same when blocks are repeated, late and out of order', () => {
    const delays = fc.array(fc.nat(9), { minLength: blocks.length, maxLength: blocks.length });
    fc.assert(
      fc.property(delays, delays, (late, repeated) => {
        const arrivals = blocks.flatMap((block, n) => [
          { block, at: n === 0 ? -1 : n + late[n] },
          { block, at: n + 5 * repeated[n] },
        ]);
        const outputs = stream(
          arrivals.sort((a, b) => a.at - b.at).map(({ block }) => block),
          settings,
        );
        expect(outline(outputs)).toEqual(outline(expected));
      }),
      { seed: 3, numRuns: 8 },
    );
  });

  it('repeats every capture when restarted at any moment from where it says', () => {
    const detector = new Detector(() => settings);
    let sent = 0;
    blocks.forEach((block, n) => {
      sent += ofFault(detector.push(block)).length;
      if (n % 9 !== 0 || sent === ofFault(expected).length) return;
      const fromNs = detector.replayFromNs(block)!;
      expect(
        outline(
          stream(
            blocks.filter(({ startNs }) => startNs >= fromNs),
            settings,
          ),
        ),
      ).toEqual(outline(expected));
    });
    expect(secondsOf(detector.replayFromNs(head)!)).toBeCloseTo(2, 1);
  });

  it('flags a block that never comes, and counts it in its health', () => {
    const outputs = stream(blocks.toSpliced(63, 1), settings);
    expect(ofFault(outputs).at(-1)!.warnings).toEqual([
      'head VA, VB, VC, IA, IB, IC: samples are missing, first 59 ms after the inception',
    ]);
    const missing = outputs.flatMap((output) => (output.kind === 'health' ? [output.health.missingSamples] : []));
    expect(missing).toEqual([0, 0, 77, 0, 0]);
  });

  it.each([
    ['before', 40, 20],
    ['after', 61, 10],
  ])('reports a fault with a long gap just %s its inception', (_, from, count) => {
    const [{ disturbance }, ...others] = ofFault(stream(blocks.toSpliced(from, count), settings));
    expect(disturbance).toMatchObject({ type: 'CG', direction: 'forward' });
    expect(secondsOf(disturbance.inceptionNs)).toBeLessThan(1.206);
    expect(others.filter((other) => other.disturbance.inceptionNs !== disturbance.inceptionNs)).toEqual([]);
  });

  it('reports a fault that stands at its start, and does not take the clearing for a new one', () => {
    const found = ofFault(stream(blocks.slice(61), settings));
    expect(found.map(({ disturbance }) => [disturbance.type, disturbance.inceptionNs])).toEqual([
      ['CG', blocks[61].startNs],
    ]);
  });

  it('marks a capture when the clock was lost for a part of it', () => {
    const lapsed = blocks.map((block, n) => ({ ...block, synchronised: n !== 60 }));
    expect(ofFault(stream(lapsed, settings)).at(-1)!.waveform.synchronised).toBe(false);
    expect(ofFault(expected).at(-1)!.waveform.synchronised).toBe(true);
  });

  it.each([3e-4, -5e-3, 0.047])('sees nothing in a clock that is set right by %d s', (stepS) => {
    const set = blocks
      .slice(26, 58)
      .map((block, n) => ({ ...block, startNs: addSeconds(block.startNs, n < 16 ? 0 : stepS) }));
    expect(capturesOf(stream(set, settings))).toEqual([]);
  });

  it('reports a dead line and a lost clock', () => {
    const { end } = recordScene({ seconds: 1.1, closed: [[-9, 0.7]] });
    const outputs = stream(cut({ ...end, synchronised: false }, 128), settings).filter(({ kind }) => kind === 'health');
    expect(outputs).toMatchObject([
      { health: { energised: true, synchronised: false } },
      { health: { energised: false } },
    ]);
  });

  it.each([3600, -3600])('ignores a stray block %d s off, and follows a clock that steps so far', (stepS) => {
    const shifted = (block: SampleBlock) => ({ ...block, startNs: addSeconds(block.startNs, stepS) });
    expect(outline(stream(blocks.toSpliced(58, 0, shifted(blocks[58])), settings))).toEqual(outline(expected));
    const stepped = stream([...blocks.slice(0, 30), ...blocks.slice(30).map(shifted)], settings);
    expect(secondsOf(disturbancesOf(stepped).at(-1)!.inceptionNs)).toBeCloseTo(stepS + 1.2037, 2.5);
  });

  it('follows time stamps that drift against the sampling', () => {
    const drifting = blocks.map((block) => ({
      ...block,
      startNs: addSeconds(block.startNs, 5e-4 * secondsOf(block.startNs)),
    }));
    const { disturbance, warnings } = ofFault(stream(drifting, settings))[0];
    expect(warnings).toEqual([]);
    expect(secondsOf(disturbance.inceptionNs) / secondsOf(ofFault(expected)[0].disturbance.inceptionNs)).toBeCloseTo(
      1.0005,
      4,
    );
  });

  it.each<[Partial<SampleBlock>, RegExp]>([
    [{ rateHz: 200 }, /monitor head: 200 samples a second are too few/],
    [{ rateHz: NaN }, /NaN is no sampling rate/],
    [{ rateHz: 1e7 }, /send a burst as a finite record/],
    [{ channels: {} }, /no voltage or current channel/],
    [{ channels: { VA: new Float32Array(3), IA: new Float32Array(4) } }, /differ in length/],
  ])('refuses an unusable block and carries on', (change, message) => {
    const detector = new Detector(() => settings);
    const outputs = blocks.flatMap((block, n) => {
      if (n === 61) expect(() => detector.push({ ...block, ...change })).toThrow(message);
      return detector.push(block);
    });
    expect(outline(outputs)).toEqual(outline(expected));
  });

  it('survives any samples in any channels', () => {
    const value = fc.constantFrom(0, 1e-30, 1, -500, 2e4, 3e38, Infinity, NaN);
    const blot = fc.record({ at: fc.nat(1500), length: fc.nat(400), value, channel: fc.nat(7) });
    const names = fc.subarray(['VA', 'VB', 'VC', 'IA', 'IB', 'IC', 'VN', 'IN', 'VAB', 'VBC', 'VCA'], { minLength: 1 });
    const sources = Object.values(head.channels);
    fc.assert(
      fc.property(
        names,
        fc.array(blot, { maxLength: 6 }),
        fc.integer({ min: 0, max: 1500 }),
        (drawn, blots, length) => {
          const waves = drawn.map((_, n) => sources[n % 6].slice(4200, 4200 + length));
          for (const { at, length: run, value: level, channel } of blots) waves[channel]?.fill(level, at, at + run);
          const record = { ...head, channels: Object.fromEntries(drawn.map((name, n) => [name, waves[n]])) };
          for (const { disturbance, waveform } of detectInRecord(record, settings) as WaveformCapture[]) {
            expect(Number.isFinite(disturbance.peakCurrentA + disturbance.frequencyHz)).toBe(true);
            expect(disturbance.inceptionNs).toBeGreaterThanOrEqual(START_NS);
            expect(sampleCount(waveform)).toBeGreaterThan(0);
          }
        },
      ),
      { seed: 5, numRuns: 400 },
    );
  });
});

describe('the detect operator', () => {
  const operator = () => detect(new Detector(() => settings));

  it('concludes when its source completes', async () => {
    const outputs = await firstValueFrom(from(blocks.slice(0, 61)).pipe(operator(), toArray()));
    expect(ofFault(outputs)).toMatchObject([{ revision: 0, disturbance: { type: 'CG' } }]);
  });

  it('passes on errors, its own too', async () => {
    await expect(firstValueFrom(throwError(() => new Error('lost')).pipe(operator()))).rejects.toThrow('lost');
    await expect(firstValueFrom(from([{ ...head, rateHz: 1 }]).pipe(operator()))).rejects.toThrow(InputError);
  });

  it('goes on after a refused input when someone takes it', async () => {
    const bad = { ...blocks[30], rateHz: 1 };
    const refused: unknown[][] = [];
    const tolerant = detect(new Detector(() => settings), (...refusal) => refused.push(refusal));
    const outputs = await firstValueFrom(from(blocks.toSpliced(30, 0, bad)).pipe(tolerant, toArray()));
    expect(refused).toEqual([[bad, expect.any(InputError)]]);
    expect(outline(outputs)).toEqual(outline(expected));
  });

  it('carries an incident from one batch to the next', () => {
    const detector = new Detector(() => settings);
    const outputs: DetectorOutput[] = [];
    from(blocks)
      .pipe(windowCount(7), concatMap(detectEach((block) => detector.push(block))))
      .subscribe((output) => outputs.push(output));
    expect(outline([...outputs, ...detector.flush()])).toEqual(outline(expected));
  });

  it('lets go of its source on unsubscribe', () => {
    const source = new Subject<SampleBlock>();
    source.pipe(operator()).subscribe().unsubscribe();
    expect(source.observed).toBe(false);
  });
});
