import { InputError, LimitError } from '#domain';
import { ByteReader, deviceText, joinBytes } from '../bytes.js';
import { type PmuCommand, decodeCommand } from './command.js';
import { type PmuConfiguration, decodeConfiguration } from './configuration.js';
import { type PmuData, decodeData } from './data.js';
import { type Frame, FrameSplitter } from './frame.js';

export type PmuMessage = { idCode: number } & (
  | { type: 'configuration'; configuration: PmuConfiguration }
  | ({ type: 'data'; configuration: PmuConfiguration } & PmuData)
  | { type: 'command'; command?: PmuCommand }
  | { type: 'header'; text: string }
  /** A data frame that no configuration received so far describes. */
  | { type: 'undescribed' }
  | { type: 'unusable'; error: InputError }
);

export const LAST_FRAGMENT = 0xffff;
const MAX_CONFIGURATION_BYTES = 1 << 20;
const MAX_STREAMS = 64;

/** Decodes one direction of a C37.118.2 connection. Damage costs only the frames that it touches. */
export class PmuDecoder {
  private readonly splitter = new FrameSplitter();
  private readonly datagrams = new FrameSplitter();
  private readonly configurations = new Map<number, PmuConfiguration>();
  private fragments: Uint8Array[] = [];
  private fragmentBytes = 0;

  /** Bytes that were not C37.118, or failed their checksum. */
  get skippedBytes(): number {
    return this.splitter.skippedBytes + this.datagrams.skippedBytes;
  }

  /** Takes the next bytes of a TCP stream, cut anywhere. */
  push(bytes: Uint8Array): PmuMessage[] {
    return this.decodeAll(this.splitter.push(bytes));
  }

  /** Takes whole frames from UDP, which may come between the pieces of a TCP stream. */
  pushDatagram(bytes: Uint8Array): PmuMessage[] {
    const frames = this.datagrams.push(bytes);
    this.datagrams.discardPartial();
    return this.decodeAll(frames);
  }

  /** Says that the next bytes of the stream do not continue the last. */
  discardPartial(): void {
    this.splitter.discardPartial();
  }

  private decodeAll(frames: readonly Frame[]): PmuMessage[] {
    return frames.flatMap((frame) => {
      try {
        return this.decode(frame) ?? [];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { type: 'unusable', idCode: frame.idCode, error };
      }
    });
  }

  private decode(frame: Frame): PmuMessage | undefined {
    const { idCode } = frame;
    switch (frame.type) {
      case 'data': {
        const configuration = this.configurations.get(idCode);
        if (!configuration) return { type: 'undescribed', idCode };
        return { type: 'data', idCode, configuration, ...decodeData(frame, configuration) };
      }
      case 'cfg2':
        return this.adopt(decodeConfiguration(frame.body, idCode, 'cfg2'));
      case 'cfg3': {
        const body = this.joinFragments(frame);
        return body && this.adopt(decodeConfiguration(body, idCode, 'cfg3'));
      }
      case 'command':
        return { type: 'command', idCode, command: decodeCommand(frame) };
      case 'header':
        return { type: 'header', idCode, text: deviceText(frame.body) };
      // CFG-1 lists what the device could send, not what it does send.
      case 'cfg1':
        return undefined;
    }
  }

  private adopt(configuration: PmuConfiguration): PmuMessage {
    const { idCode } = configuration;
    if (!this.configurations.has(idCode) && this.configurations.size >= MAX_STREAMS) {
      throw new LimitError(`one connection carries at most ${MAX_STREAMS} streams`, `C37.118 stream ${idCode}`);
    }
    this.configurations.set(idCode, configuration);
    return { type: 'configuration', idCode, configuration };
  }

  /** CONT_IDX is 0 for a whole configuration; otherwise it counts from 1, and is 65535 on the last fragment. */
  private joinFragments(frame: Frame): Uint8Array | undefined {
    const place = `CFG-3 of stream ${frame.idCode}`;
    const reader = new ByteReader(frame.body, place);
    const index = reader.u16();
    const fragment = reader.bytes(reader.remaining);
    if (index === 0) return fragment;
    if (index === 1) [this.fragments, this.fragmentBytes] = [[], 0];
    const inTurn = index === LAST_FRAGMENT ? this.fragments.length > 0 : index === this.fragments.length + 1;
    this.fragmentBytes += fragment.length;
    if (!inTurn || this.fragmentBytes > MAX_CONFIGURATION_BYTES) {
      this.fragments = [];
      throw inTurn ? new LimitError('it is larger than 1 MiB', place) : new InputError('a fragment is missing', place);
    }
    this.fragments.push(Uint8Array.from(fragment));
    return index === LAST_FRAGMENT ? joinBytes(this.fragments.splice(0)) : undefined;
  }
}
