import { from } from 'rxjs';
import { type DetectorInput, type DetectorOutput, detectEach } from '#detection';
import { InputError } from '#domain';
import type { Logger } from '#runtime';
import type { FleetDetector } from './fleet-detector.js';

export interface Findings {
  outputs: DetectorOutput[];
  refusals: { input: DetectorInput; error: unknown }[];
}

/** Runs one batch of the stream through the detector. It is done on return, when the batch's samples may be reused. */
export function findingsIn(
  inputs: readonly DetectorInput[],
  detector: Pick<FleetDetector, 'push' | 'forget'>,
  publishedMs: (index: number) => number,
  nowMs: number,
  logger: Pick<Logger, 'error'>,
): Findings {
  const findings: Findings = { outputs: [], refusals: [] };
  const push = (input: DetectorInput, index: number): DetectorOutput[] =>
    detector.push(input, publishedMs(index), nowMs);
  const refuse = (input: DetectorInput, error: unknown): void => {
    findings.refusals.push({ input, error });
    if (error instanceof InputError) return;
    // A retry would fail for ever and stall every feeder of the partition, and this one's state may be the cause.
    logger.error({ err: error, feeder: input.feederId }, 'the detector failed, and starts this feeder afresh');
    detector.forget(input.feederId);
  };
  from(inputs)
    .pipe(detectEach(push, refuse))
    .subscribe((output) => findings.outputs.push(output));
  return findings;
}
