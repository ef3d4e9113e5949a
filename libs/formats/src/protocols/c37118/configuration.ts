import { InputError } from '#domain';
import { ByteReader, deviceText } from '../bytes.js';

export const PHASOR_COMPONENTS = ['zero', 'positive', 'negative', undefined, 'A', 'B', 'C'] as const;

export interface PhasorChannel {
  name: string;
  unit: 'V' | 'A';
  /** Only CFG-3 states it. */
  component?: (typeof PHASOR_COMPONENTS)[number];
  /** Volts or amperes for each unit sent. */
  scale: number;
  /** Subtracted from the angle sent. */
  angleOffsetRad: number;
}

export interface PmuFormat {
  polar: boolean;
  floatPhasors: boolean;
  floatAnalogs: boolean;
  floatFrequency: boolean;
}

export interface PmuDescription {
  station: string;
  idCode: number;
  format: PmuFormat;
  nominalHz: number;
  phasors: PhasorChannel[];
  analogNames: string[];
  digitalWords: number;
  /** Rises with each change of the device's configuration. */
  changeCount: number;
}

/** What a CFG-2 or CFG-3 frame says of one data stream, which a concentrator fills from several PMUs. */
export interface PmuConfiguration {
  idCode: number;
  timeBase: number;
  framesPerS: number;
  pmus: PmuDescription[];
}

export const NAME_BYTES = 16;
export const GLOBAL_ID_BYTES = 16;
export const BITS_PER_DIGITAL_WORD = 16;
export const PHUNIT_STEP = 1e-5;
export const CURRENT_BIT = 0x08;
/** Latitude, longitude, elevation, service class, window and group delay. */
const CFG3_SITE_BYTES = 21;

/** @param body For CFG-3, the fragments joined, without their CONT_IDX. */
export function decodeConfiguration(body: Uint8Array, idCode: number, type: 'cfg2' | 'cfg3'): PmuConfiguration {
  const place = `C37.118 configuration of stream ${idCode}`;
  const reader = new ByteReader(body, place);
  const timeBase = reader.u32() & 0xffffff;
  if (timeBase === 0) throw new InputError('TIME_BASE is zero', place);
  const pmus = repeat(reader.u16(), () => readPmu(reader, type === 'cfg3'));
  const rate = reader.i16();
  return { idCode, timeBase, framesPerS: rate < 0 ? -1 / rate : rate, pmus };
}

function readPmu(reader: ByteReader, cfg3: boolean): PmuDescription {
  const readName = (): string => deviceText(reader.bytes(cfg3 ? reader.u8() : NAME_BYTES));
  const station = readName();
  const idCode = reader.u16();
  if (cfg3) reader.skip(GLOBAL_ID_BYTES);
  const bits = reader.u16();
  const format = {
    polar: (bits & 1) !== 0,
    floatPhasors: (bits & 2) !== 0,
    floatAnalogs: (bits & 4) !== 0,
    floatFrequency: (bits & 8) !== 0,
  };
  const [phasorCount, analogCount, digitalWords] = repeat(3, () => reader.u16());
  const phasorNames = repeat(phasorCount, readName);
  const analogNames = repeat(analogCount, readName);
  repeat(digitalWords * BITS_PER_DIGITAL_WORD, readName);
  const phasors = phasorNames.map((name) => ({ name, ...(cfg3 ? readPhscale(reader) : readPhunit(reader, format)) }));
  reader.skip(analogCount * (cfg3 ? 8 : 4) + digitalWords * 4 + (cfg3 ? CFG3_SITE_BYTES : 0));
  const nominalHz = reader.u16() & 1 ? 50 : 60;
  return { station, idCode, format, nominalHz, phasors, analogNames, digitalWords, changeCount: reader.u16() };
}

function readPhunit(reader: ByteReader, format: PmuFormat): Omit<PhasorChannel, 'name'> {
  const word = reader.u32();
  const scale = format.floatPhasors ? 1 : (word & 0xffffff) * PHUNIT_STEP;
  return { unit: word >>> 24 === 1 ? 'A' : 'V', scale, angleOffsetRad: 0 };
}

function readPhscale(reader: ByteReader): Omit<PhasorChannel, 'name'> {
  const type = (reader.u32() >> 8) & 0xff;
  const unit = type & CURRENT_BIT ? 'A' : 'V';
  return { unit, component: PHASOR_COMPONENTS[type & 7], scale: reader.f32(), angleOffsetRad: reader.f32() };
}

/** Grows as it reads, so that a false count costs no more than the bytes that are there. */
export function repeat<T>(count: number, read: () => T): T[] {
  const items: T[] = [];
  while (items.length < count) items.push(read());
  return items;
}
