import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '#domain';
import { SOME_SECOND_NS, balancedWaveform, hex, pcapOf } from '../../../../../test/support/captures.js';
import { CapturedPmuStreams } from '../c37118/captured-streams.js';
import { SampledValuesAssembler } from '../sampled-values/assembler.js';
import { encodeSampledValues } from '../sampled-values/encoder.js';
import { decodeSampledValues } from '../sampled-values/frame.js';
import { CaptureReader } from './capture-reader.js';
import { udpPacket } from './packet.js';

const PCAP = hex(`d4c3b2a1 0200 0400 00000000 00000000 ffff0000 01000000
  64000000 20a10700 03000000 03000000 010203`);
/** A section, an interface that counts nanoseconds, a block of another kind, and a packet. */
const PCAPNG = hex(`0a0d0d0a 1c000000 4d3c2b1a 0100 0000 ffffffffffffffff 1c000000
  01000000 20000000 0100 0000 00000400 0900 0100 09000000 00000000 20000000
  05000000 0c000000 0c000000
  06000000 24000000 00000000 17000000 004d4466 03000000 03000000 01020300 24000000`);

function read(bytes: Uint8Array, chunkBytes = bytes.length) {
  const reader = new CaptureReader('bus.pcap');
  const packets = [];
  for (let at = 0; at < bytes.length; at += chunkBytes)
    packets.push(...reader.push(bytes.subarray(at, at + chunkBytes)));
  reader.end();
  return packets;
}

describe('CaptureReader', () => {
  it.each([
    ['pcap', PCAP],
    ['pcapng', PCAPNG],
  ])('reads %s whole, and a byte at a time', (_format, bytes) => {
    const packet = { timeNs: 100_500_000_000n, linkType: 1, bytes: hex('010203') };
    expect(read(bytes)).toEqual([packet]);
    expect(read(bytes, 1)).toEqual([packet]);
  });

  it('keeps nanoseconds through our own big-endian files', () => {
    expect(read(pcapOf([udpPacket(SOME_SECOND_NS + 1n, hex('ff'))]))[0].timeNs).toBe(SOME_SECOND_NS + 1n);
  });

  it.each([
    [hex(''), 'bus.pcap: the capture is empty'],
    [hex('1f8b0800 0000'), 'neither pcap nor pcapng'],
    [PCAP.subarray(0, -1), 'bus.pcap, byte 24: the capture is cut short'],
    [PCAP.with(35, 0x7f), 'byte 24: a packet claims 2130706435 bytes'],
    [PCAPNG.with(80, 1), 'byte 72: a packet names interface 1'],
  ])('names what is wrong (%#)', (bytes, message) => {
    expect(() => read(bytes)).toThrow(message);
  });

  it('gives values or a named error for any damage, down to the protocols inside', () => {
    const packets = [...encodeSampledValues(balancedWaveform(4800, 0.001), 'MU', 2), udpPacket(0n, hex('aa01001000'))];
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 4, 6, 0x7f, 0x80, 0x84, 0xff)), { maxLength: 6 });
    const property = fc.property(fc.constantFrom<Uint8Array>(PCAPNG, pcapOf(packets)), edits, (original, changes) => {
      const bytes = Uint8Array.from(original);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const assembler = new SampledValuesAssembler({ nominalHz: 60 });
      const streams = new CapturedPmuStreams();
      try {
        for (const packet of read(bytes, 64)) {
          streams.push(packet);
          for (const asdu of decodeSampledValues(packet)) assembler.push(asdu);
        }
        for (const { counts } of assembler.end()) expect(counts[0]?.length ?? 0).toBeLessThan(2000);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 3000 });
  });
});
