// With the place known, the timings are linear in the slowness k = 1 / scale: an arrival is t0 + k T and an echo 2 k T,
// T being the model's travel time. Weighted least squares gives k.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError, type Place } from '#domain';
import { dot, sum } from '#numerics';
import { type FaultCase, type Skipped, orSkipped } from '../method.js';
import { echoTimings } from './echoes/echo-timings.js';
import { arrivalSetOf } from './fronts/arrival-set.js';
import { arrivalTimings } from './timing/timings.js';

export interface SpeedCalibration {
  /** Multiplies the speeds of the uncalibrated model, whatever scale the case already had. */
  waveSpeedScale: number;
  /** One standard deviation of the scale. */
  uncertainty: number;
}

/** A speed farther than this from the model's points to a wrong place or clock. */
const MOST_CORRECTION = 0.1;
const MOST_UNCERTAINTY = 0.01;
const MOST_MISFIT_PER_TIMING = 9;

/** The wave speed that an event's bursts show, given where its fault was found. */
export function waveSpeedScaleFrom(faultCase: FaultCase, place: Place): SpeedCalibration | Skipped {
  return orSkipped(() => fitSpeed(faultCase, place));
}

function fitSpeed(faultCase: FaultCase, place: Place): SpeedCalibration {
  const arrivalSet = arrivalSetOf({ ...faultCase, waveSpeedScale: 1 });
  const start = arrivalSet.paths.startAt(place);
  if (!start) throw new NotObservableError(`${place.line} is not a line of the model`);
  const rows = [...arrivalTimings(arrivalSet), ...echoTimings(arrivalSet, start, MOST_CORRECTION / 2)].map(
    ({ kind, arrival, valueS, noiseS }) => {
      const way = arrivalSet.paths.way(start, arrival.monitor.bus, 'aerial');
      const trips = kind === 'echo' ? 2 : 1;
      // The scale stands in for an error in the faulted line's length too, but not for those of the others.
      const lengthsS = trips * faultCase.priors.length * Math.sqrt(way.squaresS2);
      const weight = 1 / Math.hypot(noiseS, arrival.aerial.uncertaintySamples / arrival.waveform.rateHz, lengthsS);
      return {
        common: weight * Number(kind === 'arrival'),
        model: weight * trips * way.timeS,
        measured: weight * valueS,
      };
    },
  );
  const common = rows.map((row) => row.common);
  const [model, measured] = [rows.map((row) => row.model), rows.map((row) => row.measured)].map((values) => {
    const fraction = dot(values, common) / dot(common, common) || 0;
    return values.map((value, row) => value - fraction * common[row]);
  });
  const uncertainty = dot(model, model) ** -0.5;
  if (!(uncertainty <= MOST_UNCERTAINTY)) {
    throw new NotObservableError(
      'the ways from this place to the monitors are too alike, and there is no clear echo, to measure a speed',
    );
  }
  const slowness = dot(model, measured) * uncertainty ** 2;
  const misfit = sum(measured.map((value, row) => (value - slowness * model[row]) ** 2));
  if (!(Math.abs(slowness - 1) <= MOST_CORRECTION) || misfit > MOST_MISFIT_PER_TIMING * rows.length) {
    throw new NotObservableError('no wave speed near the model’s fits this place: the place or a clock is wrong');
  }
  return { waveSpeedScale: 1 / slowness, uncertainty };
}
