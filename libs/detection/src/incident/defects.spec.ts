import { describe, expect, it } from 'vitest';
import { type Disturbance, sampleTimeNs } from '#domain';
import { disturbancesIn } from '../../../../test/support/detections.js';
import { recordScene } from '../../../../test/support/small-feeder.js';

const faulted = (rateHz: number) =>
  recordScene({ seconds: 0.3, rateHz, faults: [{ type: 'AG', ohm: 0.5, span: [0.096, 9] }] }).head;

/** A CT with a resistive burden, whose core takes a steep magnetising current beyond its knee. */
function throughCt(primary: Float32Array, rateHz: number, kneeAs: number): Float32Array {
  const timeConstantS = 0.0003;
  let flux = 0;
  return primary.map((amps, n) => {
    let secondary = amps;
    for (let step = 1; step <= 20; step++) {
      const now = amps + ((primary[n - 1] ?? amps) - amps) * (1 - step / 20);
      secondary = now - (Math.sign(flux) * Math.max(0, Math.abs(flux) - kneeAs)) / timeConstantS;
      flux += secondary / rateHz / 20;
    }
    return secondary;
  });
}

describe.each([1600, 12_800])('defects at %d Hz', (rateHz) => {
  /** The share of the samples that are off by a fifth of the peak and are flagged. */
  function flaggedShare(
    { defects }: Disturbance,
    truth: Float32Array,
    seen: Float32Array,
    record: ReturnType<typeof faulted>,
  ) {
    const wrong = [...truth.keys()].filter((n) => Math.abs(truth[n] - seen[n]) > 300 && n < truth.length - rateHz / 50);
    expect(wrong.length).toBeGreaterThan(0);
    const timesNs = wrong.map((n) => sampleTimeNs(record, n) + 2n);
    return (
      timesNs.filter((timeNs) => defects.some(({ startNs, endNs }) => startNs <= timeNs && timeNs < endNs)).length /
      wrong.length
    );
  }

  it('flags clipping', () => {
    const record = faulted(rateHz);
    const truth = record.channels.IA!;
    record.channels.IA = truth.map((amps) => Math.max(-1100, Math.min(1100, amps)));
    const [found] = disturbancesIn(record);
    expect(found).toMatchObject({ nature: 'fault', type: 'AG' });
    expect(new Set(found.defects.map(({ cause, channel }) => cause + channel))).toEqual(new Set(['clippingIA']));
    expect(flaggedShare(found, truth, record.channels.IA, record)).toBe(1);
  });

  it.each([1.5, 2.5, 4, 7])('flags a CT that saturates at %d ampere seconds', (kneeAs) => {
    const record = faulted(rateHz);
    const truth = record.channels.IA!;
    record.channels.IA = throughCt(truth, rateHz, kneeAs);
    const [found, ...others] = disturbancesIn(record);
    expect(others).toEqual([]);
    expect(found).toMatchObject({ nature: 'fault', type: 'AG', direction: 'forward', segments: [{ state: 'fault' }] });
    expect(new Set(found.defects.map(({ cause, channel }) => cause + channel))).toEqual(new Set(['saturationIA']));
    expect(flaggedShare(found, truth, record.channels.IA, record)).toBeGreaterThan(0.9);
  });

  it('does not take the flat crest of a coarse converter for clipping', () => {
    const record = recordScene({
      seconds: 0.3,
      rateHz,
      noise: 0,
      faults: [{ type: 'AG', ohm: 1, span: [0.1, 9] }],
    }).head;
    record.channels.IB = record.channels.IB!.map((amps) => 4 * Math.round(amps / 4));
    expect(disturbancesIn(record)[0].defects).toEqual([]);
  });

  it.each([
    [0.05, 0.07],
    [0.07, 0.09],
    [0.09, 0.11],
    [0.11, 0.13],
    [0.06, 0.2],
  ])('finds the fault despite a gap from %d to %d s', (fromS, toS) => {
    const record = faulted(rateHz);
    for (const samples of Object.values(record.channels)) samples.fill(NaN, fromS * rateHz, toS * rateHz);
    const found = disturbancesIn(record);
    expect(found).toMatchObject([{ nature: 'fault', type: 'AG', direction: 'forward' }]);
    expect(new Set(found[0].defects.map(({ cause }) => cause))).toEqual(new Set(['gap']));
  });

  it('does without a channel that is out of service', () => {
    const record = faulted(rateHz);
    record.channels.VC!.fill(NaN);
    expect(disturbancesIn(record)).toMatchObject([{ nature: 'fault', type: 'AG' }]);
  });
});
