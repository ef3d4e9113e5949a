import { describe, expect, it } from 'vitest';
import { Detector, lineImpedanceBetween } from '#detection';
import { add, complex, mul, scale, sub } from '#numerics';
import { stream, trendsOf } from '../../../../test/support/detections.js';
import { LINE_OHM, LOAD_OHM, SETTINGS, SOURCE_OHM, cut, recordScene } from '../../../../test/support/small-feeder.js';

const EACH_SECOND = { ...SETTINGS, trendIntervalS: 1 };

describe('impedance trends', () => {
  it('give the load on whole seconds, off nominal too, and nothing for sequences that are absent', () => {
    const outputs = stream(cut(recordScene({ seconds: 3.1, frequencyHz: 49.6 }).head, 128), EACH_SECOND);
    const points = trendsOf(outputs, 'positive');
    expect(points.map(({ timeNs }) => timeNs % 10_000_000_000n)).toEqual([
      1_000_000_000n,
      2_000_000_000n,
      3_000_000_000n,
    ]);
    for (const point of points) {
      expect(point.resistanceOhm / (LINE_OHM.re + LOAD_OHM.re)).toBeCloseTo(1, 2);
      expect(point.reactanceOhm / (LINE_OHM.im + LOAD_OHM.im)).toBeCloseTo(49.6 / 50, 1.7);
      expect(point.quality).toBeGreaterThan(0.95);
    }
    expect(trendsOf(outputs, 'negative')).toEqual([]);
  });

  it('show the source in the negative and zero sequence when the load is unbalanced', () => {
    const { head } = recordScene({ seconds: 1.1, switched: [{ re: 100, im: 0, span: [-9, 9], phases: [0] }] });
    const outputs = stream(cut(head, 128), EACH_SECOND);
    for (const name of ['negative', 'zero'])
      expect(trendsOf(outputs, name)[0].reactanceOhm).toBeCloseTo(-SOURCE_OHM.im, 0.7);
  });

  it('measure the source on a load step, and not on a disturbance behind the monitor', () => {
    const { head } = recordScene({
      seconds: 1,
      switched: [{ re: 200, im: 90, span: [0.2, 9] }],
      faults: [{ type: 'AG', ohm: 3, span: [0.7, 9], upstream: true }],
    });
    const [point, ...others] = trendsOf(stream(cut(head, 128)), 'source');
    expect(others).toEqual([]);
    expect(point.reactanceOhm).toBeCloseTo(SOURCE_OHM.im, 0.7);
    expect(point.resistanceOhm).toBeCloseTo(SOURCE_OHM.re, 0.7);
  });

  it('measure the line between synchronised monitors, whichever comes first', () => {
    const { head, end } = recordScene({ seconds: 1.1, frequencyHz: 50.2, noise: 0.0005 });
    const lines = (blocks: ReturnType<typeof cut>) => {
      const detector = new Detector(({ monitorId }) => ({
        ...EACH_SECOND,
        farMonitorId: monitorId === 'head' ? 'END' : undefined,
      }));
      return trendsOf(
        blocks.flatMap((block) => detector.push(block)),
        'line',
      );
    };
    const [point] = lines([...cut(head, 100), ...cut(end, 333)]);
    expect(point.monitorId).toBe('head');
    expect(point.resistanceOhm).toBeCloseTo(LINE_OHM.re, 1);
    expect(point.reactanceOhm).toBeCloseTo(LINE_OHM.im, 1);
    expect(lines([...cut(end, 333), ...cut(head, 100)])).toHaveLength(1);
    expect(lines([...cut(head, 100), ...cut({ ...end, synchronised: false }, 100)])).toEqual([]);
  });

  it('solve a pi section exactly, and doubt one with load tapped off it', () => {
    const [seriesOhm, halfShuntS] = [complex(2, 15), complex(0, 4e-4)];
    const far = { volts: complex(127_000), amps: complex(-400, 90) };
    const throughA = sub(mul(far.volts, halfShuntS), far.amps);
    const volts = add(far.volts, mul(throughA, seriesOhm));
    const near = { volts, amps: add(throughA, mul(volts, halfShuntS)) };
    const { ohm, quality } = lineImpedanceBetween(near, far);
    expect([ohm.re, ohm.im]).toEqual([expect.closeTo(2, 9), expect.closeTo(15, 9)]);
    expect(quality).toBeGreaterThan(0.9);
    expect(lineImpedanceBetween(near, { ...far, amps: scale(far.amps, 0.3) }).quality).toBeLessThan(0.2);
  });
});
