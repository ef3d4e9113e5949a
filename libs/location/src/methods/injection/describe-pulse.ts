import type { FaultType, ImpedanceSpectrum, TrendPoint } from '#domain';
import { abs, clamp } from '#numerics';
import { type FaultCase, type Skipped, isSkipped, orSkipped } from '../method.js';
import { LOW_BAND, mostInformativePulse } from './classify-pulse.js';
import { fitSeries } from './series-fit.js';

export interface PulseDescription {
  state: 'healthy' | 'faulted' | 'islanded';
  type?: FaultType;
  /** When the pulse began. What it found was there before. */
  inceptionNs: bigint;
  trend: TrendPoint;
  spectrum: ImpedanceSpectrum;
}

/** Noise of this fraction of the impedance leaves a trend point with no quality. */
const WORTHLESS_NOISE_FRACTION = 0.2;

/** The state of the network and its impedance, from an injected pulse alone. */
export function describePulse(faultCase: FaultCase): PulseDescription | Skipped {
  const classification = orSkipped(() => mostInformativePulse(faultCase));
  if (isSkipped(classification)) return classification;
  const { capture, response, state } = classification;
  const [low, whole] = [fitSeries(response, LOW_BAND), fitSeries(response)];
  const [{ ohms }] = response.transfers;
  return {
    state,
    type:
      classification.state === 'faulted' && !isSkipped(classification.place) ? classification.place.type : undefined,
    inceptionNs: response.startNs,
    trend: {
      feederId: capture.feederId,
      monitorId: capture.monitorId,
      timeNs: response.startNs,
      quantity: 'injection',
      resistanceOhm: low.resistanceOhm,
      reactanceOhm: 2 * Math.PI * faultCase.network.frequencyHz * low.inductanceH,
      quality: clamp(1 - low.noiseOhm / (WORTHLESS_NOISE_FRACTION * abs(low.ohms)), 0, 1),
    },
    spectrum: {
      frequencyHz: response.frequenciesHz,
      resistanceOhm: ohms.map(({ re }) => re),
      reactanceOhm: ohms.map(({ im }) => im),
      fittedResistanceOhm: whole.resistanceOhm,
      fittedInductanceH: whole.inductanceH,
    },
  };
}
