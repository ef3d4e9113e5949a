import { type OperatorFunction, Subject, catchError, groupBy, mergeMap, of, pipe } from 'rxjs';
import type { DetectorOutput } from '../output.js';
import { Relay } from './relay.js';

/** One monitor's blocks, its frames or its records. */
export class MonitorStream<Input> {
  /** Its first value completes the stream's pipeline. */
  readonly ended = new Subject<void>();

  constructor(readonly watch: OperatorFunction<Input, DetectorOutput>) {}
}

export interface Addressed<Input> {
  stream: MonitorStream<Input>;
  input: Input;
}

/** A stream's pipeline threw. The stream starts afresh with its next input. */
export interface Failure {
  kind: 'failure';
  error: unknown;
}

/** Gives each stream a pipeline of its own, so that neither its state nor its failure touches another. */
export function detectByMonitor<Input>(): OperatorFunction<Addressed<Input>, DetectorOutput | Failure> {
  return pipe(
    groupBy(({ stream }) => stream, {
      element: ({ input }) => input,
      duration: ({ key }) => key.ended,
      connector: () => new Relay<Input>(),
    }),
    mergeMap((inputs) =>
      inputs.pipe(
        inputs.key.watch,
        catchError((error: unknown) => {
          inputs.key.ended.next();
          return of<Failure>({ kind: 'failure', error });
        }),
      ),
    ),
  );
}
