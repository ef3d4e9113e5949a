import { checkCommissioning, type CommissioningFinding, type Correction } from '#detection';
import { CHANNEL_NAMES } from '#domain';
import type { Network } from '#network';
import type { ArgumentRecord } from './record-arguments.js';

/** The record's whole channel map with a correction applied, as `--channels` takes it. */
export function correctedMap({ plan, recording }: ArgumentRecord, correction: Correction): string | undefined {
  if (Object.keys(correction).length === 0) return undefined;
  const entries = CHANNEL_NAMES.flatMap((name) => {
    const { from, gain } = correction[name] ?? { from: name, gain: 1 };
    const terms = plan[from]?.map((term) => {
      const factor = Math.abs(term.gain) === 1 ? '' : `*${Number(Math.abs(term.gain).toPrecision(8))}`;
      return `${gain * term.gain < 0 ? '-' : '+'}${recording.analog[term.index].number}${factor}`;
    });
    return terms ? [`${name}=${terms.join('').replace(/^\+/, '') || 'none'}`] : [];
  });
  return entries.join(',');
}

/** A dead line before a reclose, or an unusual load, is no sign of a mistake. */
function spoilsLocation({ problem, channels }: CommissioningFinding): boolean {
  return problem === 'ratio' ? channels[0].startsWith('V') : problem !== 'no-signal';
}

/** What the cycles before the event show to be wrong with a record's channels. Any of it would misplace a fault. */
export function wiringDoubts(record: ArgumentRecord, network: Network): string[] {
  if (record.monitor.element.kind === 'injector') return [];
  const { findings, correction } = checkCommissioning(record.waveform, network, record.monitor);
  const doubts = findings.filter(spoilsLocation);
  if (doubts.length === 0) return [];
  const map = correctedMap(record, correction);
  const isScale = doubts.some(({ problem }) => problem === 'ratio');
  const remedy = map
    ? `; --channels ${record.monitor.name}:${map} would mend that`
    : isScale
      ? '; --channels takes ratios, as in VA=1*11000/110'
      : '';
  return [`${doubts.map(({ message }) => message).join('; ')}${remedy}`];
}
