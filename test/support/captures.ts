import { type ChannelName, NS_PER_S, type Waveform } from '#domain';
import { type Packet, encodePcapHeader, encodePcapPackets } from '#formats';

export const SOME_SECOND_NS = 1_700_000_000n * NS_PER_S;

export function hex(text: string): Uint8Array {
  return Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));
}

export function pcapOf(packets: readonly Packet[]): Buffer {
  return Buffer.concat([encodePcapHeader(), encodePcapPackets(packets)]);
}

/** Balanced 60 Hz, of 10 kV and 100 A at the peak, with VA and IA at their peak on the first sample. */
export function balancedWaveform(rateHz: number, durationS: number, startNs = SOME_SECOND_NS): Waveform {
  const names: ChannelName[] = ['VA', 'VB', 'VC', 'IA', 'IB', 'IC'];
  const wave = (index: number) =>
    Float32Array.from({ length: Math.round(rateHz * durationS) }, (_, sample) => {
      return (index < 3 ? 10_000 : 100) * Math.cos(2 * Math.PI * ((60 * sample) / rateHz - index / 3));
    });
  const channels = Object.fromEntries(names.map((name, index) => [name, wave(index)]));
  return { startNs, rateHz, synchronised: true, channels };
}
