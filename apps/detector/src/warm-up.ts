import { Detector } from '#detection';
import { CURRENT_CHANNELS, type SampleBlock, VOLTAGE_CHANNELS, addSeconds } from '#domain';
import { encodeMessage } from '#messaging';
import { seededRandom } from '#numerics';

const NOMINAL_HZ = 50;
const SAMPLES_PER_CYCLE = 256;
const CYCLES = 28;
const FAULT = { fromCycle: 10, toCycle: 15, peakA: 2000, retainedFraction: 0.6 };
const PEAK_V = 10_000;
const LOAD_PEAK_A = 100;
const NOISE_FRACTION = 3e-4;
const RUNS = 30;

/**
 * Passes an invented fault through a detector of its own, so that the first real one does not wait for the compiler.
 * @returns How many captures came of it.
 */
export function warmUp(): number {
  const blocks = syntheticStream();
  let captures = 0;
  for (let run = 0; run < RUNS; run++) {
    const detector = new Detector(() => ({ nominalHz: NOMINAL_HZ }));
    for (const output of blocks.flatMap((block) => detector.push(block))) {
      if (output.kind !== 'capture') continue;
      encodeMessage('evidence', output.capture);
      captures++;
    }
  }
  return captures;
}

/** A cycle to a block, with phase A to ground for a while. */
function syntheticStream(): SampleBlock[] {
  const random = seededRandom(1);
  const wave = (peak: number, lagRad: number): Float32Array =>
    Float32Array.from(
      { length: SAMPLES_PER_CYCLE },
      (_, n) => peak * (Math.cos((2 * Math.PI * n) / SAMPLES_PER_CYCLE - lagRad) + NOISE_FRACTION * random.normal()),
    );
  return Array.from({ length: CYCLES }, (_, cycle) => {
    const channels: SampleBlock['channels'] = {};
    const faulted = (phase: number): boolean => phase === 0 && cycle >= FAULT.fromCycle && cycle < FAULT.toCycle;
    const lagRad = (phase: number): number => (2 * Math.PI * phase) / 3;
    VOLTAGE_CHANNELS.forEach((name, phase) => {
      channels[name] = wave(PEAK_V * (faulted(phase) ? FAULT.retainedFraction : 1), lagRad(phase));
    });
    CURRENT_CHANNELS.forEach((name, phase) => {
      channels[name] = faulted(phase) ? wave(FAULT.peakA, Math.PI / 3) : wave(LOAD_PEAK_A, lagRad(phase));
    });
    const timing = { startNs: addSeconds(0n, cycle / NOMINAL_HZ), rateHz: SAMPLES_PER_CYCLE * NOMINAL_HZ };
    return { feederId: 'warm-up', monitorId: 'warm-up', ...timing, synchronised: true, channels };
  });
}
