import { type Disturbance, type WaveformCapture, sampleCount, sampleIndexAt, sliceWaveform } from '#domain';
import { captureId } from '../capture-id.js';
import { CYCLES_BEFORE, MAX_VALUES } from '../incident/capture-span.js';
import { describeDefects, describeRepairs, findDefects } from '../incident/defects.js';
import type { MonitorContext } from '../output.js';
import { copyOf } from '../stream/sample-ring.js';
import { repairWildSamples } from '../stream/smoothness.js';
import type { PhasorTrack } from './phasor-track.js';

type Findings = Omit<Disturbance, 'frequencyHz' | 'defects' | 'selfClearing' | 'highImpedance'> & Partial<Disturbance>;

/** The capture of a disturbance that was found in a record's phasors. It runs on to the record's end, if it can. */
export function trackCapture(
  { record, frequencyHz }: Pick<PhasorTrack, 'record' | 'frequencyHz'>,
  { origin }: MonitorContext,
  findings: Findings,
  overcurrent: boolean,
  warnings: string[] = [],
): WaveformCapture {
  const { inceptionNs } = findings;
  const samplesPerCycle = record.rateHz / frequencyHz;
  const inception = Math.round(sampleIndexAt(record, inceptionNs));
  const from = Math.max(0, Math.floor(inception - CYCLES_BEFORE * samplesPerCycle));
  const to = Math.min(sampleCount(record), from + Math.floor(MAX_VALUES / Object.keys(record.channels).length));
  const waveform = copyOf(sliceWaveform(record, from, to));
  const repaired = repairWildSamples(waveform, 0, to - from, samplesPerCycle);
  // A relay's filter hides saturation and clipping, and its ramps would pass for them.
  const isOvercurrent = overcurrent && !record.details?.filtered;
  const defects = findDefects(waveform, samplesPerCycle, isOvercurrent ? inception - from : undefined).filter(
    ({ cause }) => cause === 'gap' || !record.details?.filtered,
  );
  return {
    ...origin,
    id: captureId(origin, 'waveform', record.rateHz, inceptionNs),
    revision: 0,
    medium: 'waveform',
    waveform,
    disturbance: { selfClearing: false, highImpedance: false, ...findings, frequencyHz, defects },
    warnings: [
      ...warnings,
      ...describeDefects(defects, origin.monitorId, inceptionNs),
      ...describeRepairs(repaired, origin.monitorId),
    ],
  };
}
