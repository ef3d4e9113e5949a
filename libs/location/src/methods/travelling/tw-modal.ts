// The ground mode falls behind the aerial mode as they travel: d = v0 v1 (t0 - t1) / (v1 - v0) on a uniform line.
// Both times come from one recorder, so no clock is needed. A delay that no place on the network gives is refused.
import { NotObservableError } from '#domain';
import { type Trace, strongFrontByWavelet } from '#signal';
import { defineMethod } from '../method.js';
import { type Arrival, type StrongFrontFinder, pickFront, pickGround } from './fronts/arrival.js';
import { atBusOf, arrivalSetOf } from './fronts/arrival-set.js';
import { locateByTimings } from './timing/timing-likelihood.js';
import { delayTimings } from './timing/timings.js';

/** The wavelet transform is taken over this many samples on each side of the fronts, not over the whole burst. */
const MARGIN_SAMPLES = 1024;

export const twModal = defineMethod('tw-modal', (faultCase) => {
  const whole = arrivalSetOf(faultCase);
  const nearest = whole.arrivals.find((arrival) => arrival.ground);
  if (!nearest)
    throw new NotObservableError('needs a ground-mode front: a fault to ground, recorded on all three phases');
  if (whole.groundDisperses)
    throw new NotObservableError('the earth return disperses the ground mode, so its delay gives no distance');
  const arrivalSet = atBusOf(whole, nearest);
  arrivalSet.arrivals = arrivalSet.arrivals.map(pickByWavelet);
  return locateByTimings(arrivalSet, delayTimings(arrivalSet));
});

/** A front that is too weak or slow for the wavelet's band keeps the pick that it has. */
function pickByWavelet(arrival: Arrival): Arrival {
  const { waveform, aerial, ground } = arrival;
  if (!ground) return arrival;
  const around =
    (index: number): StrongFrontFinder =>
    (traces, start = 0) => {
      const from = Math.max(0, Math.floor(index) - start - MARGIN_SAMPLES);
      const found = strongFrontByWavelet(
        traces.map((trace) => trace.subarray(from, index - start + MARGIN_SAMPLES)),
        waveform.rateHz,
      );
      return found === undefined ? undefined : from + found;
    };
  const modes = faultedModes(arrival);
  const picked = modes.length > 0 ? pickFront(modes, waveform, around(aerial.index)) : undefined;
  const pickedGround = pickGround(arrival, around(ground.index));
  // A pick that is later by a whole rise is of a later wave, the first having been missed.
  return {
    ...arrival,
    aerial: picked && picked.index < aerial.index + aerial.riseSamples ? picked : aerial,
    ground: pickedGround && pickedGround.index < ground.index + ground.riseSamples ? pickedGround : ground,
  };
}

/** The mode between two healthy phases holds nothing but noise. */
function faultedModes({ voltage, current }: Arrival): Trace[] {
  return [voltage, current].flatMap((step) => {
    if (!step) return [];
    const highest = Math.max(...step.heights.map(Math.abs));
    return step.quantity.aerial.filter((_, mode) => Math.abs(step.heights[mode]) > highest / 3);
  });
}
