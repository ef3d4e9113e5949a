// A fault is a path in parallel with the supply, so it lowers the impedance below that of any loading.
// Without the supply only the loads are left, and the impedance rises far above it.
import { NotObservableError, type RecordCapture } from '#domain';
import type { Network } from '#network';
import { abs, leastBy } from '#numerics';
import { bestPlaceOf } from '../../posterior/finding.js';
import { type FaultCase, type Skipped, isSkipped, orSkipped, required } from '../method.js';
import { healthyResponse, withLoading, withoutSupply } from './model-response.js';
import { type PlacedFault, placeFault } from './place-fault.js';
import { type PulseResponse, measureResponse } from './response.js';
import { fitSeries } from './series-fit.js';

export type PulseClassification = { capture: RecordCapture; response: PulseResponse } & (
  { state: 'healthy' | 'islanded' } | { state: 'faulted'; place: PlacedFault | Skipped }
);

/** So few of the lowest frequencies that capacitors and loads, modelled or not, hardly change them. */
export const LOW_BAND = 4;
/** Nothing in a pulse measures the load, so a healthy network may have from none to twice the model's. */
const LOADINGS = [0, 2];
/** What an exact model still misses of the healthy impedance, with room to spare. Chosen on simulated buses. */
const LEAST_MARGIN = 0.1;
/** Noise passes three standard deviations about once in a thousand pulses. */
const DEVIATIONS = 3;
/** Losing one of two or three transformers is no island. */
const ISLAND_RATIO = 4;
/** With more noise than this, three standard deviations could hide a fault that halves the impedance. */
const MOST_NOISE_FRACTION = 0.15;

// The classification and the method both ask, and the fit is most of the cost.
const classified = new WeakMap<
  RecordCapture,
  Pick<FaultCase, 'network' | 'priors'> & { as: PulseClassification | Skipped }
>();

function classifyPulse(capture: RecordCapture, faultCase: FaultCase): PulseClassification | Skipped {
  const { network, priors } = faultCase;
  const known = classified.get(capture);
  if (known?.network === network && known.priors === priors) return known.as;
  const result = orSkipped(() => classify(capture, faultCase));
  const as = isSkipped(result) ? { skipped: `the record from ${capture.monitorId} ${result.skipped}` } : result;
  classified.set(capture, { network, priors, as });
  return as;
}

function classify(capture: RecordCapture, faultCase: FaultCase): PulseClassification {
  const { network, topology, priors } = faultCase;
  const bus = topology.monitor(capture.monitorId)?.bus;
  if (bus === undefined) throw new NotObservableError('belongs to no monitor of the model');
  const response = measureResponse(capture.waveform, network.frequencyHz);
  const [low, whole] = [fitSeries(response, LOW_BAND), fitSeries(response)];
  if (whole.resistanceOhm < -DEVIATIONS * whole.noiseOhm - LEAST_MARGIN * abs(whole.ohms)) {
    throw new NotObservableError('shows a negative resistance: its current must be positive into the bus');
  }

  const sizesOhm = (model: Network): { low: number; whole: number } => {
    const ohms = healthyResponse(model, bus, response).map((phases) => phases[response.transfers[0].phase]);
    return {
      low: abs(fitSeries(response, LOW_BAND, ohms).ohms),
      whole: abs(fitSeries(response, undefined, ohms).ohms),
    };
  };
  const healthy = LOADINGS.map((loading) => sizesOhm(withLoading(network, loading)));
  const margin = 1 + Math.max(LEAST_MARGIN, DEVIATIONS * priors.sourceImpedance);
  const isBelow = ({ ohms, noiseOhm }: typeof low, band: 'low' | 'whole'): boolean =>
    abs(ohms) + DEVIATIONS * noiseOhm < Math.min(...healthy.map((sizes) => sizes[band])) / margin;
  if (isBelow(low, 'low') || isBelow(whole, 'whole')) {
    const place = orSkipped(() => placeFault(faultCase, bus, response));
    // A capacitor that the model lacks lowers the high frequencies alone, and fits no fault.
    if (isBelow(low, 'low') || !isSkipped(place)) return { capture, response, state: 'faulted', place };
  }

  const mostOhm = Math.max(...healthy.map((sizes) => sizes.low));
  const leastSureOhm = abs(low.ohms) - DEVIATIONS * low.noiseOhm;
  if (leastSureOhm > margin * mostOhm) {
    const halfwayOhm = Math.sqrt(mostOhm * sizesOhm(withoutSupply(network)).low);
    if (leastSureOhm > Math.min(halfwayOhm, ISLAND_RATIO * mostOhm)) return { capture, response, state: 'islanded' };
  }
  if (whole.noiseOhm > MOST_NOISE_FRACTION * Math.min(...healthy.map((sizes) => sizes.whole))) {
    throw new NotObservableError('is too noisy or unsteady around its pulse to be judged');
  }
  return { capture, response, state: 'healthy' };
}

/** Of several units' pulses, the one that says most: a placed fault, then any fault, then an island. */
export function mostInformativePulse(faultCase: FaultCase): PulseClassification {
  const rank = (classification: PulseClassification | Skipped): number => {
    if (isSkipped(classification)) return 0;
    if (classification.state !== 'faulted') return classification.state === 'islanded' ? 2 : 1;
    if (isSkipped(classification.place)) return 3;
    const { intervalM, probability } = bestPlaceOf(classification.place, faultCase.topology);
    return 4 + probability / (1 + intervalM[1] - intervalM[0]);
  };
  const classifications = faultCase.pulses.map((capture) => classifyPulse(capture, faultCase));
  return required(leastBy(classifications, (one) => -rank(one)) ?? { skipped: 'needs an injected pulse' });
}
