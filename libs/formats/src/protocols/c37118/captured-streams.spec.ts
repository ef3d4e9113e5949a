import { describe, expect, it } from 'vitest';
import { SOME_SECOND_NS, hex } from '../../../../../test/support/captures.js';
import { type Packet, udpPacket } from '../capture/packet.js';
import { CapturedPmuStreams } from './captured-streams.js';
import { describePmu, encodePmuConfiguration, encodePmuData } from './encoder.js';

const pmu = describePmu({ station: 'head', idCode: 7, nominalHz: 60, framesPerS: 60, channels: ['VA'] });
const configuration = encodePmuConfiguration(pmu, SOME_SECOND_NS);
const frames = [1, 2, 3, 4].map((re) =>
  encodePmuData(pmu, SOME_SECOND_NS, [{ phasors: [{ re, im: 0 }], frequencyHz: 60 }]),
);
const stream = Buffer.concat([configuration, ...frames]);
const startOf = (frame: number) => configuration.length + frame * frames[0].length;

/** TCP over IPv6 in a Linux cooked capture, with sequence numbers that wrap within the stream. */
function segment(from: number, to = stream.length): Packet {
  const sequence = ((2 ** 32 - 100 + from) % 2 ** 32).toString(16).padStart(8, '0');
  const length = (20 + to - from).toString(16).padStart(4, '0');
  const headers = `${'00'.repeat(14)} 86dd 60000000 ${length} 06 40 ${'00'.repeat(32)} 1268 c000 ${sequence} 00000000 5018 ffff 0000 0000`;
  return { timeNs: 0n, linkType: 113, bytes: Buffer.concat([hex(headers), stream.subarray(from, to)]) };
}

function magnitudes(packets: Packet[]): number[] {
  const streams = new CapturedPmuStreams();
  const messages = [...packets.flatMap((packet) => streams.push(packet)), ...streams.end()];
  return messages.flatMap((message) => (message.type === 'data' ? message.readings[0].phasors[0].re : []));
}

describe('C37.118 in a capture', () => {
  it('is found in UDP on any port', () => {
    expect(magnitudes([configuration, ...frames].map((bytes) => udpPacket(0n, bytes, 50_001)))).toEqual([1, 2, 3, 4]);
  });

  it('is put in order from TCP segments that are swapped, repeated and overlap', () => {
    expect(magnitudes([segment(0, 50), segment(120), segment(0, 50), segment(40, 120)])).toEqual([1, 2, 3, 4]);
  });

  it('goes on after a segment that was not captured', () => {
    expect(magnitudes([segment(0, startOf(1) + 9), segment(startOf(2))])).toEqual([1, 3, 4]);
  });
});
