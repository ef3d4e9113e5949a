// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import {
  CURRENT_CHANNELS,
  type ChannelName,
  VOLTAGE_CHANNELS,
  type Waveform,
  sampleCount,
  sliceWaveform,
} from '#domain';
import { type Trace, aerialPhases, karenbauer } from '#signal';

/** The voltages or the currents of a burst. */
export interface Quantity {
  name: 'voltage' | 'current';
  /** As recorded. */
  channels: Trace[];
  /** Karenbauer's aerial modes, or the bare channels when there are too few to part the modes. */
  aerial: Trace[];
  ground?: Trace;
  /** From a value for each aerial trace to one for each phase. */
  toPhases(values: readonly number[]): number[];
}

const LINE_TO_LINE = ['VAB', 'VBC', 'VCA'] as const;
/** After a longer gap there is no telling whether the first front was lost in it. */
const LONGEST_GAP_S = 20e-6;

export function quantitiesOf({ channels }: Waveform): Quantity[] {
  const voltage = fromPhases('voltage', VOLTAGE_CHANNELS, channels) ?? fromLineToLine(channels);
  return [voltage, fromPhases('current', CURRENT_CHANNELS, channels)].filter((quantity) => quantity !== undefined);
}

function fromPhases(
  name: Quantity['name'],
  names: readonly ChannelName[],
  all: Waveform['channels'],
): Quantity | undefined {
  const present = names.filter((channel) => all[channel]);
  const channels = present.flatMap((channel) => all[channel] ?? []);
  if (present.length === 3)
    return { name, channels, ...karenbauer(channels[0], channels[1], channels[2]), toPhases: aerialPhases };
  const toPhases = (values: readonly number[]): number[] =>
    names.map((channel) => values[present.indexOf(channel)] ?? 0);
  return present.length > 0 ? { name, channels, aerial: channels, toPhases } : undefined;
}

function fromLineToLine(all: Waveform['channels']): Quantity | undefined {
  const [ab, bc, ca] = LINE_TO_LINE.map((channel) => all[channel]);
  if (!ab || !bc || !ca) return undefined;
  const aerial = [ab.map((volts) => volts / 3), ca.map((volts) => -volts / 3), bc.map((volts) => volts / 3)];
  return { name: 'voltage', channels: [ab, bc, ca], aerial, toPhases: aerialPhases };
}

function markMissing(samples: Float32Array, missing: Uint8Array): void {
  for (let n = 0; n < samples.length; n++) if (!Number.isFinite(samples[n])) missing[n] = 1;
}

/** The stretches without a missing sample that may hold the first front, in order, and whether any sample is missing. */
export function gaplessParts(waveform: Waveform): { parts: Waveform[]; gapped: boolean } {
  const missing = new Uint8Array(sampleCount(waveform));
  for (const samples of Object.values(waveform.channels)) markMissing(samples, missing);
  const parts: Waveform[] = [];
  for (let end = 0; end < missing.length;) {
    const start = missing.indexOf(0, end);
    if (start < 0 || (start - end) / waveform.rateHz > LONGEST_GAP_S) break;
    const next = missing.indexOf(1, start);
    end = next < 0 ? missing.length : next;
    parts.push(sliceWaveform(waveform, start, end));
  }
  return { parts, gapped: missing.includes(1) };
}
