import { faultCaseOf, waveSpeedScaleFrom } from '#location';
import type { ReferenceFault, CalibrationSettings } from './reference-fault.js';
import { type Observation, type ObservationStatus, robustFit } from './robust-fit.js';

/** The prior standard deviation of the logarithm of the scale. A judgement, not fitted to data. */
const PRIOR = 0.03;
/** Conductor sag and the crew's place limit what one fault can show. The figure is a judgement. */
const MIN_UNCERTAINTY = 0.002;

/** The wave speed that confirmed faults agree on. One that does not show the speed has no status. */
export function fitWaveSpeed(
  referenceFaults: readonly ReferenceFault[],
  { network, priors }: CalibrationSettings,
): { waveSpeedScale: number; statuses: (ObservationStatus | undefined)[] } {
  const observations = referenceFaults.map(({ event, evidence, confirmed }): Observation | undefined => {
    if (!confirmed || !evidence.some(({ medium }) => medium === 'burst')) return undefined;
    const speed = waveSpeedScaleFrom({ ...faultCaseOf(evidence, network, priors), type: event.type }, confirmed);
    if ('skipped' in speed) return undefined;
    const deviation = Math.hypot(speed.uncertainty, MIN_UNCERTAINTY);
    return { slopes: [PRIOR / deviation], value: Math.log(speed.waveSpeedScale) / deviation };
  });
  const measured = observations.filter((observation) => observation !== undefined);
  const { values, statuses } = robustFit(measured, 1);
  return {
    waveSpeedScale: Math.exp(PRIOR * values[0]),
    statuses: observations.map((observation) => observation && statuses[measured.indexOf(observation)]),
  };
}
