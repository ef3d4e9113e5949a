import { type OperatorFunction, concatWith, defer, pipe } from 'rxjs';
import { type Refuse, detectEach } from './detect-each.js';
import type { Detector, DetectorInput } from './detector.js';
import type { DetectorOutput } from './output.js';

/** Runs a whole stream of blocks and frames through a detector, and flushes it when the source completes. */
export function detect(
  detector: Detector,
  refuse?: Refuse<DetectorInput>,
): OperatorFunction<DetectorInput, DetectorOutput> {
  return pipe(
    detectEach((input) => detector.push(input), refuse),
    concatWith(defer(() => detector.flush())),
  );
}
