// Runs of samples and frames, for the tests of single operators.
import { type PhasorFrame, type Waveform, addSeconds, parseTime } from '#domain';
import { withRows } from '../../libs/detection/src/stream/channel-rows.js';
import { SampleRun } from '../../libs/detection/src/stream/sample-run.js';

export const CYCLE = 32;
export const START_NS = parseTime('2026-05-04T10:00:00Z');
export const CONTEXT = {
  origin: { feederId: 'north', monitorId: 'SUB' },
  settings: { nominalHz: 50, trendIntervalS: 0.3, healthIntervalS: 0.2 },
};

/** Ten cycles are 0.2 s. The current's peak is 100 A, and 1000 A from sample `faultFrom` of the stream on. */
export function cycles(from: number, count: number, faultFrom = Infinity): ReturnType<typeof withRows> {
  const wave = (peak: (n: number) => number) =>
    Float32Array.from(
      { length: count * CYCLE },
      (_, n) => peak(from * CYCLE + n) * Math.cos((2 * Math.PI * n) / CYCLE),
    );
  const channels: Waveform['channels'] = { VA: wave(() => 10_000), IA: wave((n) => (n < faultFrom ? 100 : 1000)) };
  return withRows({ startNs: addSeconds(START_NS, from / 50), rateHz: 50 * CYCLE, synchronised: true, channels });
}

export function emptyRun(): SampleRun {
  return new SampleRun(CONTEXT, cycles(0, 1), { live: true });
}

/** Its ring holds 20 cycles. */
export function filledRun(faultFrom?: number): SampleRun {
  const run = emptyRun();
  run.ring.append(cycles(0, 20, faultFrom).rows, 0, 20 * CYCLE);
  return run;
}

/** Frames come ten times a second. */
export function frameAt(index: number, amps = 100, changes: Partial<PhasorFrame> = {}): PhasorFrame {
  const phasors = { VA: { re: 10_000, im: 0 }, IA: { re: amps, im: 0 } };
  return {
    ...CONTEXT.origin,
    timeNs: addSeconds(START_NS, index / 10),
    frequencyHz: 50,
    synchronised: true,
    phasors,
    ...changes,
  };
}
