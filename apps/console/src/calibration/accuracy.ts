import { type Candidate, formatTime } from '#domain';
import { type Network, topologyOf } from '#network';
import { median } from '#numerics';
import type { AccuracyView } from './calibration-schemas.js';
import type { Confirmation } from './confirmations.js';

export function accuracyOf(
  confirmations: readonly Confirmation[],
  network: Network,
  latestAnswerTo: (eventId: string) => Candidate | undefined,
): AccuracyView {
  const topology = topologyOf(network);
  const faults = confirmations.map(({ timeNs, told, ...found }): AccuracyView['faults'][number] => {
    const fault = { ...found, time: formatTime(timeNs) };
    const distanceM = topology.distanceM(found);
    if (!Number.isFinite(distanceM)) return fault;
    const measure = topology.measureFrom(found);
    const errorOf = (answer: Candidate | undefined): number | undefined => {
      if (!answer) return undefined;
      const alongM = measure({ line: answer.line ?? '', offsetM: answer.offsetM ?? 0 });
      return Number.isFinite(alongM) ? alongM : Math.abs(answer.distanceM - distanceM);
    };
    // JSON carries an unbounded end as null.
    const withinInterval = told && told.intervalM[0] <= distanceM && distanceM <= (told.intervalM[1] ?? Infinity);
    const errorM = errorOf(latestAnswerTo(found.eventId));
    return { ...fault, distanceM, toldErrorM: errorOf(told), withinInterval, errorM };
  });
  const errorsM = faults.flatMap(({ toldErrorM }) => toldErrorM ?? []);
  return { faults, medianToldErrorM: errorsM.length > 0 ? median(errorsM) : undefined };
}
