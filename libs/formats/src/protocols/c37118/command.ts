import { ByteReader, ByteWriter } from '../bytes.js';
import { type Frame, encodeFrame, stampOf } from './frame.js';

/** In the order of their codes, from 1. */
const COMMANDS = ['stop', 'start', 'header', 'cfg1', 'cfg2', 'cfg3'] as const;
export type PmuCommand = (typeof COMMANDS)[number];

export function encodePmuCommand(command: PmuCommand, idCode: number, timeNs: bigint): Uint8Array {
  return encodeFrame({
    type: 'command',
    // Devices of 2005 may ignore a frame that claims the later version, and only CFG-3 needs it.
    version: command === 'cfg3' ? 2 : 1,
    idCode,
    // The device's TIME_BASE is not known yet, so the stamp is in whole seconds.
    ...stampOf(timeNs, 1),
    timeQuality: 0,
    body: new ByteWriter().u16(COMMANDS.indexOf(command) + 1).finish(),
  });
}

/** Extended and user-defined commands give `undefined`. */
export function decodeCommand(frame: Frame): PmuCommand | undefined {
  return COMMANDS[new ByteReader(frame.body, 'C37.118 command frame').u16() - 1];
}
