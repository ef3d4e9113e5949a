import { of } from 'rxjs';
import { type Capture, type Origin, type TrendPoint, type Waveform, deriveId, sampleCount } from '#domain';
import { MAX_RATE_HZ, checkWaveform } from '../check-input.js';
import { type DetectorOutput, type MonitorContext, capturesIn } from '../output.js';
import type { DetectorSettings } from '../settings.js';
import { withRows } from '../stream/channel-rows.js';
import { SampleRun } from '../stream/sample-run.js';
import { watchRun } from '../stream/watch-run.js';
import { detectInFiltered } from './filtered-record.js';
import { PhasorTrack } from './phasor-track.js';
import { withDetails } from './with-details.js';
import { withStandingFault } from './with-standing-fault.js';
import { inFile } from '../capture-id.js';

/** A record this fast and shorter than two cycles cannot hold a pre-fault state and a fault, so it is a travelling-wave burst. */
const MIN_BURST_HZ = 100_000;
const SHORTEST_POWER_CYCLES = 2;
/** The trigger needs nearly two healthy cycles, and a classification one of the fault. */
const MIN_RECORD_CYCLES = 3;

export interface RecordAnalysis {
  /** Each in its last revision. */
  captures: Capture[];
  trends: TrendPoint[];
  /** About the record as a whole. They are on its captures too. */
  warnings: string[];
}

/** The captures of a finite record, each in its last revision, found by the code that watches a stream. */
export function detectInRecord(record: Origin & Waveform, settings: DetectorSettings): Capture[] {
  return analyseRecord(record, settings).captures;
}

/**
 * The one way from a record to its captures.
 * @param missing Warnings about parts of the record that never came.
 */
export function analyseRecord(
  record: Origin & Waveform,
  settings: DetectorSettings,
  missing: readonly string[] = [],
): RecordAnalysis {
  checkWaveform(record, settings, 'record');
  const { feederId, monitorId, startNs, rateHz, synchronised, channels, details } = record;
  const origin = { feederId, monitorId };
  const whole = (medium: 'burst' | 'pulse'): RecordAnalysis => {
    const waveform = { startNs, rateHz, synchronised, channels, ...(details && { details }) };
    const id = deriveId(feederId, monitorId, medium, startNs);
    // A record that was completed later replaces the one with a part missing.
    const revision = missing.length > 0 ? 0 : 1;
    const warnings = [...missing];
    return {
      captures: [inFile({ ...origin, id, revision, medium, waveform, warnings }, record)],
      trends: [],
      warnings,
    };
  };
  if (settings.injector) return whole('pulse');
  const cycles = (sampleCount(record) / rateHz) * settings.nominalHz;
  if (rateHz >= MAX_RATE_HZ || (rateHz >= MIN_BURST_HZ && cycles < SHORTEST_POWER_CYCLES)) return whole('burst');

  const context = { origin, settings };
  const track = new PhasorTrack(record, settings.nominalHz);
  const found = details?.filtered ? detectInFiltered(track, context) : watchWhole(record, context);
  const latest = new Map(capturesIn(found).map((capture) => [capture.id, capture]));
  const warnings = [...(settings.checkWiring?.(record) ?? []), ...missing];
  const captures = withStandingFault([...latest.values()], track, context).map((capture) => ({
    ...inFile(withDetails(capture, record), record),
    warnings: [...warnings, ...capture.warnings],
  }));
  if (captures.length === 0 && cycles < MIN_RECORD_CYCLES)
    warnings.push(
      `${cycles.toFixed(1)} cycles are too few to rule out a fault; a record should start with two healthy ones`,
    );
  return { captures, trends: found.flatMap((output) => (output.kind === 'trend' ? [output.trend] : [])), warnings };
}

/** The pipeline is synchronous, so it has completed or failed when `subscribe` returns. */
function watchWhole(record: Waveform, context: MonitorContext): DetectorOutput[] {
  const outputs: DetectorOutput[] = [];
  const errors: unknown[] = [];
  const item = withRows(record);
  of({ item, gapS: 0, clockStepped: false })
    .pipe(watchRun(new SampleRun(context, item, { live: false })))
    .subscribe({ next: (output) => outputs.push(output), error: (error: unknown) => errors.push(error) });
  if (errors.length > 0) throw errors[0];
  return outputs;
}
