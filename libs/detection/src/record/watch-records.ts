import { type OperatorFunction, concatWith, defer, mergeMap, pipe } from 'rxjs';
import { type DetectorOutput, type MonitorContext, trendOutput } from '../output.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import { analyseRecord } from './detect-in-record.js';
import type { AssembledRecord, RecordAssembler, RecordPart, StreamClock } from './record-assembler.js';

/** Gives up the records that have had no part since the sweep before. */
export const SWEEP = Symbol('sweep');

export type RecordInput = RecordPart | StreamClock | typeof SWEEP | Pause;

/** Puts one monitor's finite records together, and analyses each once it is whole or has been given up. */
export function watchRecords(
  context: MonitorContext,
  assembler: RecordAssembler,
): OperatorFunction<RecordInput, DetectorOutput> {
  const assemble = (input: RecordInput): AssembledRecord[] => {
    if (input === PAUSE) return assembler.flush();
    if (input === SWEEP) return assembler.sweep();
    return 'part' in input ? assembler.add(input) : assembler.expire(input);
  };
  return pipe(
    mergeMap(assemble),
    concatWith(defer(() => assembler.flush())),
    mergeMap(({ waveform, warnings }): DetectorOutput[] => {
      const { captures, trends } = analyseRecord({ ...context.origin, ...waveform }, context.settings, warnings);
      return [...trends.map(trendOutput), ...captures.map((capture) => ({ kind: 'capture', capture }) as const)];
    }),
  );
}
