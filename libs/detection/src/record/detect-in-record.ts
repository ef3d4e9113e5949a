import {
  type Capture,
  type Origin,
  type Waveform,
  deriveId,
  evidenceTimeNs,
  sampleCount,
  secondsBetween,
} from '#domain';
import { MAX_RATE_HZ, checkWaveform } from '../check-input.js';
import { CYCLES_AFTER } from '../incident/capture-writer.js';
import type { DetectorOutput, MonitorContext } from '../output.js';
import type { DetectorSettings } from '../settings.js';
import { WaveformWatch } from '../stream/waveform-watch.js';
import { findPreExistingFault } from './pre-existing-fault.js';
import { withDetails } from './with-details.js';

/** Faster than this and shorter than a steady state and a fault take, a record can only be of travelling waves. */
const MIN_BURST_HZ = 100_000;
const SHORTEST_POWER_CYCLES = 2;
const SAME_INCEPTION_CYCLES = 0.2;
const SETTLING_CYCLES = 3;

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
  checkWaveform(record, settings, 'record');
  const { feederId, monitorId, startNs, rateHz, synchronised, channels, details } = record;
  const origin = { feederId, monitorId };
  const whole = (medium: 'burst' | 'pulse'): DetectorOutput => {
    const waveform = { startNs, rateHz, synchronised, channels, ...(details && { details }) };
    const id = deriveId(feederId, monitorId, medium, startNs);
    // A record that was completed later replaces the one with a part missing.
    const revision = warnings.length > 0 ? 0 : 1;
    return { kind: 'capture', capture: { ...origin, id, revision, medium, waveform, warnings: [...warnings] } };
  };
  if (settings.injector) return [whole('pulse')];
  const cycles = (sampleCount(record) / rateHz) * settings.nominalHz;
  if (rateHz >= MAX_RATE_HZ || (rateHz >= MIN_BURST_HZ && cycles < SHORTEST_POWER_CYCLES)) return [whole('burst')];

  const captures = new Map<string, Capture>();
  const outputs: DetectorOutput[] = [];
  const emit = (output: DetectorOutput): void => {
    if (output.kind === 'capture') captures.set(output.capture.id, output.capture);
    else outputs.push(output);
  };
  const context = { origin, settings, emit };
  const watch = new WaveformWatch(context, record, false);
  watch.append(Object.values(channels), 0, sampleCount(record));
  watch.finish();
  for (const capture of withPreExistingFault([...captures.values()], record, context)) {
    outputs.push({
      kind: 'capture',
      capture: { ...withDetails(capture, record), warnings: [...capture.warnings, ...warnings] },
    });
  }
  return outputs;
}

/** What the trigger makes of the first cycles is void when a fault was already in them. */
function withPreExistingFault(found: Capture[], record: Waveform, context: MonitorContext): Capture[] {
  const preExisting = findPreExistingFault(record, context);
  if (!preExisting) return found;
  const cyclesAfter = (capture: Capture): number =>
    secondsBetween(evidenceTimeNs(preExisting), evidenceTimeNs(capture)) * context.settings.nominalHz;
  const isFault = (capture: Capture): boolean => 'disturbance' in capture && capture.disturbance.nature === 'fault';
  if (found.some((capture) => isFault(capture) && cyclesAfter(capture) < SAME_INCEPTION_CYCLES)) return found;
  const isApart = (capture: Capture): boolean =>
    cyclesAfter(capture) > (isFault(capture) ? SETTLING_CYCLES : CYCLES_AFTER);
  return [preExisting, ...found.filter(isApart)];
}
