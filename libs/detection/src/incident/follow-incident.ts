import { type OperatorFunction, map } from 'rxjs';
import type { Incident, IncidentUpdate } from './incident.js';
import type { Step } from './window-by-incident.js';

/** Dates and classifies an incident at the first step of its window, and follows its course through the others. */
export function followIncident(incident: Pick<Incident, 'step' | 'conclude'>): OperatorFunction<Step, IncidentUpdate> {
  return map(({ index, quiet, last }) => (last ? incident.conclude(index) : incident.step(quiet)));
}
