import { type OperatorFunction, concatWith, defer, mergeMap } from 'rxjs';
import type { Detector, DetectorInput } from './detector.js';
import type { DetectorOutput } from './output.js';

/**
 * Runs blocks and frames through a detector, and flushes it when the source completes.
 * Each input is dealt with before its `next` returns, so nothing queues here.
 */
export function detect(detector: Detector): OperatorFunction<DetectorInput, DetectorOutput> {
  return (inputs) =>
    inputs.pipe(
      mergeMap((input) => detector.push(input)),
      concatWith(defer(() => detector.flush())),
    );
}
