import { type OperatorFunction, filter, map, mergeAll, pipe } from 'rxjs';
import type { DetectorOutput } from './output.js';

/** Is given an input that could not be used, and why. The stream then goes on. */
export type Refuse<Input> = (input: Input, error: unknown) => void;

/**
 * Gives what each input brings to light, and concludes nothing at the end: the source may be one batch of a stream.
 * An input is dealt with before its `next` returns, so nothing queues here and its samples may be borrowed.
 * @param refuse Without it, the first unusable input ends the stream with its error.
 */
export function detectEach<Input>(
  push: (input: Input, index: number) => DetectorOutput[],
  refuse?: Refuse<Input>,
): OperatorFunction<Input, DetectorOutput> {
  const outputsOf = (input: Input, index: number): DetectorOutput[] => {
    try {
      return push(input, index);
    } catch (error) {
      if (!refuse) throw error;
      refuse(input, error);
      return [];
    }
  };
  return pipe(
    map(outputsOf),
    // Nearly every block gives nothing, and need not pay for a subscription.
    filter((outputs) => outputs.length > 0),
    mergeAll(),
  );
}
