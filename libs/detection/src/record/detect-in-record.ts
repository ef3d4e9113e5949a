import { of } from 'rxjs';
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
import { CYCLES_AFTER } from '../incident/capture-span.js';
import { type DetectorOutput, type MonitorContext, capturesIn } from '../output.js';
import type { DetectorSettings } from '../settings.js';
import { SampleRun } from '../stream/sample-run.js';
import { watchRun } from '../stream/watch-run.js';
import { findPreExistingFault } from './pre-existing-fault.js';
import { withDetails } from './with-details.js';

/** Faster than this and shorter than a steady state and a fault take, a record can only be of travelling waves. */
const MIN_BURST_HZ = 100_000;
const SHORTEST_POWER_CYCLES = 2;
const SAME_INCEPTION_CYCLES = 0.2;
const SETTLING_CYCLES = 3;

/** The captures of a finite record, each in its last revision, found by the code that watches a stream. */
export function detectInRecord(record: Origin & Waveform, settings: DetectorSettings): Capture[] {
  return capturesIn(analyseRecord(record, settings, []));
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

  const context = { origin, settings };
  const found = watchWhole(record, context);
  const captures = new Map(capturesIn(found).map((capture) => [capture.id, capture]));
  const outputs: DetectorOutput[] = found.filter(({ kind }) => kind !== 'capture');
  for (const capture of withPreExistingFault([...captures.values()], record, context)) {
    outputs.push({
      kind: 'capture',
      capture: { ...withDetails(capture, record), warnings: [...capture.warnings, ...warnings] },
    });
  }
  return outputs;
}

/** The pipeline is synchronous, so it has completed or failed when `subscribe` returns. */
function watchWhole(record: Waveform, context: MonitorContext): DetectorOutput[] {
  const outputs: DetectorOutput[] = [];
  const errors: unknown[] = [];
  of({ item: record, gapS: 0, clockStepped: false })
    .pipe(watchRun(new SampleRun(context, record, { live: false })))
    .subscribe({ next: (output) => outputs.push(output), error: (error: unknown) => errors.push(error) });
  if (errors.length > 0) throw errors[0];
  return outputs;
}

/** The trigger's findings in the first cycles are wrong when a fault was already in them, so they are replaced. */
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
