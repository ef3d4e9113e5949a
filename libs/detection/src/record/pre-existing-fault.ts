import { type WaveformCapture, type Waveform, sampleCount, sampleTimeNs, sliceWaveform } from '#domain';
import { abs } from '#numerics';
import { PhasorEstimator } from '#signal';
import { type Change, dip } from '../classify/change.js';
import { directionOf } from '../classify/direction.js';
import { type FaultClassification, classify } from '../classify/classification.js';
import { SAG_DIP } from '../classify/fault-current.js';
import { WINDOW_CYCLES } from '../incident/assessment.js';
import { firstDeparture, operatingWaves } from '../incident/boundary.js';
import { CYCLES_AFTER } from '../incident/capture-span.js';
import type { MonitorContext } from '../output.js';
import { type Snapshot, largest, listQuantities, mapQuantities, wavesOf } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import { copyOf } from '../stream/sample-ring.js';
import { repairWildSamples } from '../stream/smoothness.js';
import { unloadedState } from './balanced.js';
import { trackCapture } from './track-capture.js';

/** The trigger is armed by now. */
export const ARMED_CYCLES = 1.6;
/** With no load current to go by, a fault's phases must carry this many times what a healthy one does. */
const OVER_HEALTHY = 2;

export interface EarlyFault {
  classification: FaultClassification;
  change: Change;
  /** A sample index. */
  inception: number;
}

/** An overcurrent with a dip, in the cycles before the trigger has a steady state to learn from. */
export function findEarlyFault(record: Waveform, settings: DetectorSettings): EarlyFault | undefined {
  const samplesPerCycle = record.rateHz / settings.nominalHz;
  const cycles = (count: number): number => Math.round(count * samplesPerCycle);
  const length = cycles(ARMED_CYCLES) + cycles(WINDOW_CYCLES);
  if (sampleCount(record) < length) return undefined;
  const waveform = copyOf(sliceWaveform(record, 0, length));
  repairWildSamples(waveform, 0, length, samplesPerCycle);
  const waves = wavesOf(waveform.channels, length);
  const estimator = new PhasorEstimator(samplesPerCycle);
  const first = mapQuantities(waves, (samples) => estimator.phasor(samples, 0));
  const later = mapQuantities(waves, (samples) => estimator.estimate(samples, cycles(ARMED_CYCLES), length));
  if (![first, later].flatMap(listQuantities).every((phasor) => Number.isFinite(abs(phasor)))) return undefined;

  const faultIn = (change?: Change): FaultClassification | undefined => {
    const classification =
      change && dip(change) > SAG_DIP ? classify(change, directionOf(change, settings), settings) : undefined;
    return classification?.nature === 'fault' && classification.operatingQuantity === 'amps'
      ? classification
      : undefined;
  };
  const fromStart = faultIn(againstHealthy(first));
  // The first cycle may hold only a part of the fault, so a later one names it if it can.
  const change = [againstHealthy(later), fromStart ? againstHealthy(first) : { before: first, during: later }].find(
    faultIn,
  );
  const classification = faultIn(change);
  if (!change || !classification) return undefined;

  const inception = fromStart ? 0 : firstDeparture(operatingWaves(waves, classification), samplesPerCycle).index;
  return { classification, change, inception };
}

/** The capture of a fault that a stream starts with. */
export function findPreExistingFault(stream: Waveform, context: MonitorContext): WaveformCapture | undefined {
  const { origin, settings } = context;
  const early = findEarlyFault(stream, settings);
  if (!early) return undefined;
  const { type, size } = early.classification;
  const inceptionNs = sampleTimeNs(stream, early.inception);
  const record = sliceWaveform(stream, 0, Math.round((CYCLES_AFTER * stream.rateHz) / settings.nominalHz));
  const findings = {
    nature: 'fault',
    direction: directionOf(early.change, settings),
    type,
    inceptionNs,
    peakCurrentA: Math.SQRT2 * size,
  } as const;
  const segments = [{ state: 'fault', startNs: inceptionNs, type } as const];
  return trackCapture({ record, frequencyHz: settings.nominalHz }, context, { ...findings, segments }, true, [
    `${origin.monitorId}: too little was recorded before the fault, so its start and its end are not known`,
  ]);
}

/** An unbalanced state against the balanced, unloaded one that its healthiest phase suggests. */
function againstHealthy(during: Snapshot): Change | undefined {
  const { amps = [] } = during;
  // A blown VT fuse unbalances the voltages alone.
  const before = largest(amps) >= OVER_HEALTHY * Math.min(...amps.map(abs)) ? unloadedState(during) : undefined;
  return before && { before, during };
}
