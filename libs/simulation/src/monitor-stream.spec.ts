import { expect, it } from 'vitest';
import { addSeconds, sampleCount, secondsBetween } from '#domain';
import { rms, seededRandom } from '#numerics';
import { MonitorStream, type ScenarioEvent, simulate } from '#simulation';
import { networkOf } from '../../../test/support/models.js';

const network = networkOf(`Set DefaultBaseFrequency=50
  New Circuit.t bus1=s basekv=20 frequency=50 R1=1 X1=6 R0=1 X0=6
  New Line.a bus1=s bus2=e length=5 units=km R1=0.2 X1=0.4 R0=0.4 X0=1.4 C1=0 C0=0
  New Load.e bus1=e kV=20 kW=900 kvar=300 %SeriesRL=100`);
const record = (durationS: number, ...events: ScenarioEvent[]) =>
  simulate(network, { durationS, events, recorder: { noise: 0 } }).records[0];
const rest = record(0.02);
const at = (seconds: number) => addSeconds(rest.startNs, seconds);

it('streams a scene as one long simulation would, and then fades back to rest', () => {
  const step = { kind: 'load', bus: 'e', ratingVa: 5e5 } as const;
  const stream = new MonitorStream(rest, 0, seededRandom(1));
  const blocks = [stream.until(at(0.033))];
  expect(stream.play(record(0.1, { ...step, atS: 0.025 }), { holdS: 0.2, fadeS: 0.1 })).toBe(at(0.04));
  blocks.push(stream.until(at(0.171)), stream.until(at(0.5)));
  const streamed = blocks.flatMap((block) => [...block!.channels.IB!]);
  const gap = (expected: Float32Array, from: number, to: number) =>
    rms(streamed.slice(from, to).map((amps, k) => amps - expected[from + k]));
  expect(gap(record(0.5, { ...step, atS: 0.065 }).channels.IB!, 0, 2176)).toBeLessThan(0.01);
  expect(gap(record(0.5).channels.IB!, 2816, 3200)).toBeLessThan(0.01);
});

it('leaves a gap after a long stall, and gives nothing twice', () => {
  const stream = new MonitorStream(rest, 1e-3, seededRandom(1));
  const block = stream.until(at(3600))!;
  expect([secondsBetween(rest.startNs, block.startNs), sampleCount(block)]).toEqual([3598, 12_800]);
  expect(stream.until(at(3599))).toBeUndefined();
});
