// The place, the fault's law and the model's errors, fitted together to the waveforms of every monitor around a zone.
// A fault that obeys v = R i + V_arc sign(i) is put into the model at a trial place. At the true place it accounts,
// across the band, for all that the monitors saw: the faulted phases, the healthy ones, and each further monitor.
// The recorder's filter acts on v and i alike, and the instant of inception is fitted, so neither needs to be known.
import { type FaultType, LimitError, NotObservableError, type WaveformCapture } from '#domain';
import type { Likelihood } from '../../posterior/likelihood.js';
import { allowingForFewSamples } from './uncertainty/few-samples.js';
import { type FaultCase, defineMethod, ifObservable, withTransients } from '../method.js';
import { type Attempt, attemptFit } from './finding.js';
import { POOR_MISFIT_SHARE } from './uncertainty/misfit.js';

/** A clock is doubted when the misfit reaches this share of the peak voltage, or it was moved by this many deviations. */
const DOUBTED = { misfitShare: 0.005, clockStrain: 3 };
/** A further monitor is doubted only if the fit without its clock, or without it, is this many times closer. */
const CLOSER = { withoutClock: 2, withoutMonitor: 5 };

export const widebandFit = defineMethod('wideband-fit', (whole) => {
  const faultCase = withTransients(whole);
  const { type } = faultCase;
  if (!type) throw new NotObservableError('needs the faulted phases, which the recorded channels do not tell');
  const first = attemptWithinLimits(faultCase, type);
  const likelihood = first.monitors.length > 1 ? withSoundMonitors(first, faultCase, type) : first.likelihood;
  return allowingForFewSamples(likelihood, faultCase.waveforms);
});

/** A monitor may claim a synchronised clock that is wrong, or be miswired. The fit then shows it. */
function withSoundMonitors(first: Attempt, faultCase: FaultCase, type: FaultType): Likelihood {
  const [reference, ...others] = first.monitors;
  const isOther = ({ monitorId }: WaveformCapture): boolean => others.includes(monitorId);
  let best = first;
  const prefer = (waveforms: WaveformCapture[], closer: number, warning: string): void => {
    const next = ifObservable(() => attemptWithinLimits({ ...faultCase, waveforms }, type));
    if (!next || next.misfitShare * closer >= best.misfitShare) return;
    best = { ...next, likelihood: { ...next.likelihood, warnings: [warning, ...(next.likelihood.warnings ?? [])] } };
  };

  const synchronised = faultCase.waveforms.filter(({ waveform }) => waveform.synchronised);
  if (synchronised.length > 1 && (first.misfitShare > DOUBTED.misfitShare || first.clockStrain > DOUBTED.clockStrain)) {
    prefer(
      faultCase.waveforms.map((capture) => ({ ...capture, waveform: { ...capture.waveform, synchronised: false } })),
      CLOSER.withoutClock,
      `the clocks of ${first.monitors.join(' and ')} disagree, so the records were lined up by their waveforms`,
    );
  }
  if (best.misfitShare > 2 * POOR_MISFIT_SHARE) {
    prefer(
      faultCase.waveforms.filter((capture) => !isOther(capture)),
      CLOSER.withoutMonitor,
      `${others.join(' and ')} was left out of the fit, as it contradicts ${reference}: check its ratios and wiring`,
    );
  }
  return best.likelihood;
}

function attemptWithinLimits(faultCase: FaultCase, type: FaultType): Attempt {
  try {
    return attemptFit(faultCase, type);
  } catch (error) {
    throw error instanceof LimitError ? new NotObservableError(error.message) : error;
  }
}
