import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { addSeconds } from '#domain';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { CONTEXT, START_NS } from '../../../../test/support/runs.js';
import { PAUSE } from '../pipeline/stage.js';
import { RecordAssembler } from './record-assembler.js';
import { type RecordInput, SWEEP, watchRecords } from './watch-records.js';

const part = (index: number, afterS = index * 1e-6) => ({
  ...CONTEXT.origin,
  startNs: addSeconds(START_NS, afterS),
  rateHz: 1e6,
  synchronised: true,
  channels: { VA: Float32Array.of(1) },
  part: { recordId: 'r', index, count: 2 },
});
const clock = (monitorId: string, seconds: number) => ({ monitorId, nowNs: addSeconds(START_NS, seconds) });
const values: Record<string, RecordInput> = {
  a: part(0),
  b: part(1),
  f: part(1, 30),
  s: SWEEP,
  p: PAUSE,
  0: clock('SUB', 0),
  6: clock('SUB', 6),
  e: clock('END', 37),
  j: clock('SUB', 3600),
};
const samples = () =>
  pipe(
    watchRecords(CONTEXT, new RecordAssembler('SUB')),
    map((output) =>
      String('capture' in output && 'waveform' in output.capture && output.capture.waveform.channels.VA?.length),
    ),
  );

describe('watchRecords', () => {
  it.each([
    ['analyses a record when it is whole', 'ba|', '-2|'],
    ['gives one up at the second sweep', 'ass|', '--1|'],
    ['gives one up at a pause', 'ap|', '-1|'],
    ['gives one up on completion', 'a|', '-(1|)'],
    ['gives one up when a stream has run on without it', 'a0e6|', '---1|'],
    ['keeps one whole while two clocks differ by 37 s, or one jumps', 'a0e0ejb|', '------2|'],
    ['claims no memory for the time between parts that lie far apart', 'af---|', '-(11)|'],
  ])('%s', (_, source, expected) => {
    expectMarbles(samples(), { values, source, expected });
  });

  itPassesErrorsAndLetsGo(samples, values.a);
});
