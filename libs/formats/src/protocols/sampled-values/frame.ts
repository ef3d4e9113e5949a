import { InputError, NS_PER_S } from '#domain';
import { ByteReader, deviceText, viewOf } from '../bytes.js';
import { ETHER_TYPE, type Packet, linkPayload } from '../capture/packet.js';

// After the EtherType come APPID(2) Length(2) Reserved(4) and a savPdu in BER, which holds one ASDU for each sample.

export const TAG = {
  savPdu: 0x60,
  noAsdu: 0x80,
  sequenceOfAsdu: 0xa2,
  asdu: 0x30,
  svId: 0x80,
  smpCnt: 0x82,
  confRev: 0x83,
  refrTm: 0x84,
  smpSynch: 0x85,
  smpRate: 0x86,
  sample: 0x87,
  smpMod: 0x88,
} as const;

const BYTES_PER_CHANNEL = 8;
export const GLOBAL_CLOCK = 2;
export const QUALITY = { validity: 0x3, invalid: 0x1, overflow: 0x4, outOfRange: 0x8, test: 0x800 } as const;
const MAX_CHANNELS = 64;
const SIMULATED_BIT = 0x8000;
const PLACE = 'Sampled Values frame';

/** One instant of every channel of a merging unit. */
export interface Asdu {
  svId: string;
  capturedNs: bigint;
  /** Counts the samples of each second from zero. */
  count: number;
  clock: 'none' | 'local' | 'global';
  /** A test set sent it. */
  simulated: boolean;
  refreshedNs?: bigint;
  statedRate?: { samples: number; per: 'cycle' | 'second' };
  /** In counts; NaN where the quality word says not to use it. */
  values: number[];
}

/** The samples in a packet; none if it carries another protocol. */
export function decodeSampledValues(packet: Packet): Asdu[] {
  const link = linkPayload(packet);
  if (link?.etherType !== ETHER_TYPE.sampledValues) return [];
  const reader = new ByteReader(link.payload, PLACE);
  reader.skip(4);
  const simulated = (reader.u16() & SIMULATED_BIT) !== 0;
  reader.skip(2);
  // Padding or a redundancy trailer may follow, so only one element is read.
  const [tag, pdu] = readElement(reader);
  if (tag !== TAG.savPdu) throw new InputError('it holds no savPdu', PLACE);
  const asdus = required(new Map(readElements(pdu)), 'sequenceOfAsdu');
  return readElements(asdus).map(([, asdu]) => readAsdu(new Map(readElements(asdu)), packet.timeNs, simulated));
}

function readAsdu(fields: Map<number, Uint8Array>, capturedNs: bigint, simulated: boolean): Asdu {
  const [synch, rate, mode] = [TAG.smpSynch, TAG.smpRate, TAG.smpMod].map((tag) => unsigned(fields.get(tag)));
  const refreshed = fields.get(TAG.refrTm);
  return {
    svId: deviceText(required(fields, 'svId')),
    capturedNs,
    count: unsigned(required(fields, 'smpCnt')),
    clock: synch === 0 ? 'none' : synch === GLOBAL_CLOCK ? 'global' : 'local',
    simulated,
    refreshedNs: refreshed?.length === 8 ? utcTimeNs(viewOf(refreshed)) : undefined,
    statedRate: rate > 0 && mode <= 1 ? { samples: rate, per: mode === 0 ? 'cycle' : 'second' } : undefined,
    values: readValues(required(fields, 'sample')),
  };
}

function readValues(bytes: Uint8Array): number[] {
  if (bytes.length % BYTES_PER_CHANNEL !== 0 || bytes.length > MAX_CHANNELS * BYTES_PER_CHANNEL) {
    throw new InputError(
      `${bytes.length} bytes of data are not up to ${MAX_CHANNELS} values with quality words`,
      PLACE,
    );
  }
  const view = viewOf(bytes);
  const values: number[] = [];
  for (let at = 0; at < bytes.length; at += BYTES_PER_CHANNEL) {
    const unusable = view.getUint32(at + 4) & (QUALITY.validity | QUALITY.overflow | QUALITY.outOfRange | QUALITY.test);
    values.push(unusable ? NaN : view.getInt32(at));
  }
  return values;
}

function utcTimeNs(view: DataView): bigint {
  return BigInt(view.getUint32(0)) * NS_PER_S + ((BigInt(view.getUint32(4) >>> 8) * NS_PER_S) >> 24n);
}

function required(fields: Map<number, Uint8Array>, name: keyof typeof TAG): Uint8Array {
  const value = fields.get(TAG[name]);
  if (!value) throw new InputError(`it has no ${name}`, PLACE);
  return value;
}

function unsigned(bytes: Uint8Array = new Uint8Array()): number {
  if (bytes.length > 4) throw new InputError(`a number of ${bytes.length} bytes is too long`, PLACE);
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

function readElement(reader: ByteReader): [tag: number, value: Uint8Array] {
  const tag = reader.u8();
  const first = reader.u8();
  return [tag, reader.bytes(first < 0x80 ? first : unsigned(reader.bytes(first & 0x7f)))];
}

function readElements(bytes: Uint8Array): [tag: number, value: Uint8Array][] {
  const reader = new ByteReader(bytes, PLACE);
  const elements = [];
  while (reader.remaining > 0) elements.push(readElement(reader));
  return elements;
}
