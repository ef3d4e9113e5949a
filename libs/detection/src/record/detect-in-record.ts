import { type Capture, type Origin, type Waveform, deriveId, sampleCount } from '#domain';
import { checkWaveform } from '../check-input.js';
import type { DetectorOutput } from '../output.js';
import type { DetectorSettings } from '../settings.js';
import { MOST_RATE_HZ, WaveformWatch } from '../stream/waveform-watch.js';

/** Faster than this and shorter than a steady state and a fault take, a record can only be of travelling waves. */
const LEAST_BURST_HZ = 100_000;
const SHORTEST_POWER_CYCLES = 2;

/** The captures of a finite record, each in its last revision, found by the code that watches a stream. */
export function detectInRecord(record: Origin & Waveform, settings: DetectorSettings): Capture[] {
  return analyseRecord(record, settings, []).flatMap((output) => (output.kind === 'capture' ? [output.capture] : []));
}

/** Captures and trends. The warnings go on every capture. */
export function analyseRecord(
  record: Origin & Waveform,
  settings: DetectorSettings,
  warnings: readonly string[],
): DetectorOutput[] {
  checkWaveform(record);
  const { feederId, monitorId, startNs, rateHz, synchronised, channels } = record;
  const origin = { feederId, monitorId };
  const whole = (medium: 'burst' | 'pulse'): DetectorOutput => {
    const waveform = { startNs, rateHz, synchronised, channels };
    const id = deriveId(feederId, monitorId, medium, startNs);
    // A record that was completed later replaces the one with a part missing.
    const revision = warnings.length > 0 ? 0 : 1;
    return { kind: 'capture', capture: { ...origin, id, revision, medium, waveform, warnings: [...warnings] } };
  };
  if (settings.injector) return [whole('pulse')];
  const cycles = (sampleCount(record) / rateHz) * settings.nominalHz;
  if (rateHz >= MOST_RATE_HZ || (rateHz >= LEAST_BURST_HZ && cycles < SHORTEST_POWER_CYCLES)) return [whole('burst')];

  const captures = new Map<string, DetectorOutput>();
  const trends: DetectorOutput[] = [];
  const emit = (output: DetectorOutput): void => {
    if (output.kind !== 'capture') trends.push(output);
    else {
      output.capture.warnings.push(...warnings);
      captures.set(output.capture.id, output);
    }
  };
  const watch = new WaveformWatch({ origin, settings, emit }, record, false);
  watch.append(Object.values(channels), 0, sampleCount(record));
  watch.finish();
  return [...captures.values(), ...trends];
}
