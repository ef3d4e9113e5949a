import { type WaveformCapture, type Waveform, sampleCount, sampleTimeNs, sliceWaveform } from '#domain';
import { ZERO, abs, mul, polar } from '#numerics';
import { PhasorEstimator, sequenceComponents } from '#signal';
import { captureId } from '../capture-id.js';
import { type Change, dip, isThreePhase } from '../classify/change.js';
import { directionOf } from '../classify/direction.js';
import { type FaultClassification, SAG_DIP, classify } from '../classify/classification.js';
import { WINDOW_CYCLES } from '../incident/assessment.js';
import { firstDeparture, operatingWaves } from '../incident/boundary.js';
import { CYCLES_AFTER } from '../incident/capture-span.js';
import { describeDefects, describeRepairs, findDefects } from '../incident/defects.js';
import type { MonitorContext } from '../output.js';
import { type Snapshot, largest, listQuantities, mapQuantities, wavesOf } from '../quantities.js';
import { copyOf } from '../stream/sample-ring.js';
import { repairWildSamples } from '../stream/smoothness.js';

/** The trigger is armed by now. */
const ARMED_CYCLES = 1.6;
/** With no load current to go by, a fault's phases must carry this many times what a healthy one does. */
const OVER_HEALTHY = 2;

/** A fault that set in before the trigger had a steady state to learn from, as when a relay records late. */
export function findPreExistingFault(
  record: Waveform,
  { origin, settings }: MonitorContext,
): WaveformCapture | undefined {
  const samplesPerCycle = record.rateHz / settings.nominalHz;
  const cycles = (count: number): number => Math.round(count * samplesPerCycle);
  const length = cycles(ARMED_CYCLES) + cycles(WINDOW_CYCLES);
  if (sampleCount(record) < length) return undefined;
  const waveform = copyOf(sliceWaveform(record, 0, cycles(CYCLES_AFTER)));
  const repaired = repairWildSamples(waveform, 0, length, samplesPerCycle);
  const waves = wavesOf(sliceWaveform(waveform, 0, length).channels, length);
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
  const inceptionNs = sampleTimeNs(record, inception);
  repaired.push(...repairWildSamples(waveform, length, sampleCount(waveform), samplesPerCycle));
  const defects = findDefects(waveform, samplesPerCycle, inception);
  const { type } = classification;
  return {
    ...origin,
    id: captureId(origin, 'waveform', record.rateHz, inceptionNs),
    revision: 0,
    medium: 'waveform',
    waveform,
    disturbance: {
      nature: 'fault',
      direction: directionOf(change, settings),
      type,
      inceptionNs,
      frequencyHz: settings.nominalHz,
      selfClearing: false,
      highImpedance: false,
      peakCurrentA: Math.SQRT2 * classification.size,
      segments: [{ state: 'fault', startNs: inceptionNs, type }],
      defects,
    },
    warnings: [
      `${origin.monitorId}: too little was recorded before the fault, so its start and its end are not known`,
      ...describeDefects(defects, origin.monitorId, inceptionNs),
      ...describeRepairs(repaired, origin.monitorId),
    ],
  };
}

/** An unbalanced state against the balanced, unloaded one that its healthiest phase suggests. */
function againstHealthy(during: Snapshot): Change | undefined {
  const { volts, amps } = during;
  if (!volts || !amps || !isThreePhase(volts)) return undefined;
  const leastA = Math.min(...amps.map(abs));
  const { positive } = sequenceComponents(volts);
  // A blown VT fuse unbalances the voltages alone, and with B and C swapped there is no positive sequence to go by.
  if (largest(amps) < OVER_HEALTHY * leastA || abs(positive) < largest(volts) / 4) return undefined;
  const healthy = [0, 1, 2].map((phase) =>
    mul(positive, polar(largest(volts) / abs(positive), (-2 * Math.PI * phase) / 3)),
  );
  const before = { volts: healthy, amps: amps.map(() => ZERO), residualVolts: ZERO, residualAmps: ZERO };
  return { before, during };
}
