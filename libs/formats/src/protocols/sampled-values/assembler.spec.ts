import { describe, expect, it } from 'vitest';
import { NS_PER_MS, addSeconds } from '#domain';
import { SOME_SECOND_NS, balancedWaveform, hex } from '../../../../../test/support/captures.js';
import type { Packet } from '../capture/packet.js';
import { SampledValuesAssembler, type SampledValuesOptions } from './assembler.js';
import { SAMPLED_VALUES_RATES_HZ } from './data-set.js';
import { encodeSampledValues } from './encoder.js';
import { type Asdu, decodeSampledValues } from './frame.js';

const START_NS = SOME_SECOND_NS - 100n * NS_PER_MS;
const VA = 4;

/** From 0.1 s before a second to 0.15 s after it, so that the counter wraps. */
function samples(rateHz = 4800): Asdu[] {
  return encodeSampledValues(balancedWaveform(rateHz, 0.25, START_NS), 'MU').flatMap(decodeSampledValues);
}

function assemble(asdus: Asdu[], options: Partial<SampledValuesOptions> = {}) {
  const assembler = new SampledValuesAssembler({ nominalHz: 60, ...options });
  return [...asdus.flatMap((asdu) => assembler.push(asdu)), ...assembler.end()];
}

const delayed = (asdus: Asdu[], delayS: (index: number) => number) =>
  asdus.map((asdu, index) => ({ ...asdu, capturedNs: addSeconds(asdu.capturedNs, delayS(index)) }));

describe('a Sampled Values frame', () => {
  const frame = (quality: string, reserved = '0000'): Packet => ({
    timeNs: 5n,
    linkType: 1,
    // Two VLAN tags, long-form lengths, every optional field and a trailer.
    bytes: hex(`010ccd040000 020000000001 88a8 0001 8100 8000 88ba 4000 0044 ${reserved} 0000
      60 82 0038 80 01 01 a2 81 32 30 30 80 02 4d55 81 01 44 82 02 0f9f 83 04 00000001 84 08 00000064 80000000
      85 01 01 86 02 0050 87 08 fffffc18 ${quality} 88 02 0000 0000 88fb`),
  });

  it('is read field by field', () => {
    expect(decodeSampledValues(frame('00002000'))).toEqual([
      {
        svId: 'MU',
        capturedNs: 5n,
        count: 3999,
        clock: 'local',
        simulated: false,
        refreshedNs: 100_500_000_000n,
        statedRate: { samples: 80, per: 'cycle' },
        values: [-1000],
      },
    ]);
    expect(decodeSampledValues(frame('00000000', '8000'))[0].simulated).toBe(true);
  });

  it.each(['00000001', '00000003', '00000004', '00000800'])('gives no value under quality %s', (quality) => {
    expect(decodeSampledValues(frame(quality))[0].values).toEqual([NaN]);
  });
});

describe('SampledValuesAssembler', () => {
  it.each(SAMPLED_VALUES_RATES_HZ)('finds the rate of %i Hz, and times every sample across the wrap', (rateHz) => {
    const blocks = assemble(delayed(samples(rateHz), (index) => 0.002 + 0.0005 * Math.sin(index >> 3)));
    const errors = blocks.flatMap(({ startNs, counts }) =>
      Array.from(counts[VA], (count, at) => {
        const timeS = Number(startNs - START_NS) / 1e9 + at / rateHz;
        return Math.abs(count / 100 - 10_000 * Math.cos(2 * Math.PI * 60 * timeS));
      }),
    );
    expect(errors).toHaveLength(rateHz / 4);
    expect(Math.max(...errors)).toBeLessThan(0.02);
    expect(blocks.every((block) => block.rateHz === rateHz && block.synchronised)).toBe(true);
  });

  it('marks dropped frames, and takes a doubled frame once', () => {
    const asdus = samples().flatMap((asdu, index) => (index === 10 ? [] : [asdu, asdu]));
    const values = assemble(asdus).flatMap(({ counts }) => [...counts[VA]]);
    expect(values).toHaveLength(1200);
    expect(values.flatMap((value, index) => (Number.isNaN(value) ? index : []))).toEqual([10]);
  });

  it('stays in one piece when the capture clock wavers about half a second out', () => {
    const blocks = assemble(delayed(samples(), (index) => 0.4999 + index * 1e-6));
    expect(blocks.map(({ startNs }) => startNs)).toEqual(blocks.map((_, at) => addSeconds(START_NS, at * 0.02)));
  });

  it('takes the second from refrTm, whatever the capture clock says', () => {
    const stamped = samples().map((asdu) => ({ ...asdu, refreshedNs: asdu.capturedNs }));
    expect(assemble(delayed(stamped, () => 3600.7))[0].startNs).toBe(START_NS);
  });

  it('flags the loss of the clock from the very sample, without a jump in time', () => {
    const blocks = assemble(samples().map((asdu, index) => (index < 120 ? asdu : { ...asdu, clock: 'none' })));
    expect(blocks.find(({ synchronised }) => !synchronised)?.startNs).toBe(addSeconds(START_NS, 120 / 4800));
  });

  it('places a free-running unit by the capture clock', () => {
    const free = delayed(samples(), () => 0.3).map((asdu): Asdu => ({ ...asdu, clock: 'none' }));
    expect(assemble(free)[0].startNs).toBe(addSeconds(START_NS, 0.3));
  });

  it('takes a local clock for UTC only when told to', () => {
    const local = samples().map((asdu): Asdu => ({ ...asdu, clock: 'local' }));
    expect(assemble(local)[0].synchronised).toBe(false);
    expect(assemble(local, { trustLocalClock: true })[0].synchronised).toBe(true);
  });

  it('asks for the rate when the times fit none, and refuses one that the counter exceeds', () => {
    expect(() => assemble(delayed(samples(), (index) => index / 4800))).toThrow('svID MU: its frames state no rate');
    expect(() => assemble(samples(), { rateHz: 4000 })).toThrow('smpCnt 4320 does not fit 4000 samples a second');
  });

  it('goes on refusing a wrong rate where the counter happens to fit it', () => {
    const assembler = new SampledValuesAssembler({ nominalHz: 60, rateHz: 4000 });
    for (const asdu of samples()) expect(() => assembler.push(asdu)).toThrow('does not fit 4000');
  });

  it('refuses a rate that is too high, which shows when the counter wraps early', () => {
    expect(() => assemble(samples(4000), { rateHz: 4800 })).toThrow('smpCnt starts again after 3999');
  });
});
