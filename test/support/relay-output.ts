import type { Waveform } from '#domain';

/** The waves after a relay's full-cycle cosine filter, from the first sample that has a whole cycle behind it. */
export function cosineFiltered<T extends Waveform>(record: T, nominalHz = 50): T {
  const taps = Math.round(record.rateHz / nominalHz);
  const channels = Object.entries(record.channels).map(([name, samples]) => [
    name,
    samples.subarray(taps).map((_, n) => {
      let sum = 0;
      for (let k = 0; k < taps; k++) sum += samples[n + taps - k] * Math.cos((2 * Math.PI * k) / taps);
      return (2 * sum) / taps;
    }),
  ]);
  const startNs = record.startNs + BigInt(Math.round((1e9 * taps) / record.rateHz));
  return { ...record, startNs, channels: Object.fromEntries(channels), details: { filtered: true } };
}

/** What a system that turns A-C-B would record. */
export function withPhasesBAndCSwapped<T extends Waveform>(record: T): T {
  const { VB, VC, IB, IC } = record.channels;
  return { ...record, channels: { ...record.channels, VB: VC, VC: VB, IB: IC, IC: IB } };
}
