import { from } from 'rxjs';
import { type DetectorInput, type DetectorOutput, detectEach } from '#detection';
import { InputError } from '#domain';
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
): Findings {
  const findings: Findings = { outputs: [], refusals: [] };
  const push = (input: DetectorInput, index: number): DetectorOutput[] =>
    detector.push(input, publishedMs(index), nowMs);
  const refuse = (input: DetectorInput, error: unknown): void => {
    findings.refusals.push({ input, error });
    // Its state may be what failed, and would then fail on every later input.
    if (!(error instanceof InputError)) detector.forget(input.feederId);
  };
  from(inputs)
    .pipe(detectEach(push, refuse))
    .subscribe((output) => findings.outputs.push(output));
  return findings;
}
