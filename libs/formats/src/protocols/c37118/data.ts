import { InputError, NS_PER_S, type Phasor } from '#domain';
import { ByteReader } from '../bytes.js';
import {
  type PhasorChannel,
  type PmuConfiguration,
  type PmuDescription,
  type PmuFormat,
  repeat,
} from './configuration.js';
import type { Frame } from './frame.js';

export interface PmuReading {
  /** False when the device reports an error or test mode, or a concentrator filled in for it. */
  valid: boolean;
  /** The time is good to 10 microseconds, by both the PMU's and the frame's account. */
  synchronised: boolean;
  /** The device announces, or has just made, a change to its configuration. */
  configurationChanging: boolean;
  /** RMS volts or amperes, in the order of the configuration; NaN where absent. */
  phasors: Phasor[];
  frequencyHz: number;
  rocofHzPerS: number;
  /** As sent: the standard leaves their scaling to the user. */
  analogs: number[];
  digitals: number[];
}

export interface PmuData {
  timeNs: bigint;
  readings: PmuReading[];
}

export const STAT = { error: 0xc000, syncLost: 0x2000, sortedByArrival: 0x1000, changing: 0x0400 } as const;
export const ABSENT_INTEGER = -0x8000;
export const ANGLE_STEPS_PER_RAD = 1e4;
/** The codes for "within 10 microseconds", in FRACSEC and in STAT. */
const WORST_FRAME_TIME_QUALITY = 5;
const WORST_PMU_TIME_QUALITY = 3;

export function decodeData(frame: Frame, configuration: PmuConfiguration): PmuData {
  const place = `C37.118 data frame of stream ${frame.idCode}`;
  const expected = configuration.pmus.reduce((total, pmu) => total + readingBytes(pmu), 0);
  if (frame.body.length !== expected) {
    throw new InputError(
      `it holds ${frame.body.length} bytes of data, and its configuration describes ${expected}`,
      place,
    );
  }
  const reader = new ByteReader(frame.body, place);
  const readings = configuration.pmus.map((pmu) => readReading(reader, pmu, frame));
  return { timeNs: BigInt(frame.second) * NS_PER_S + BigInt(fractionNs(frame, configuration)), readings };
}

/** A stamp within a tick of a reporting instant means that instant, so that devices with other time bases agree. */
function fractionNs({ fraction }: Frame, { timeBase, framesPerS }: PmuConfiguration): number {
  const stampedS = fraction / timeBase;
  const reportingS = Math.round(stampedS * framesPerS) / framesPerS;
  return Math.round(1e9 * (Math.abs(reportingS - stampedS) <= 1 / timeBase ? reportingS : stampedS));
}

function readingBytes({ format, phasors, analogNames, digitalWords }: PmuDescription): number {
  const width = (float: boolean): number => (float ? 4 : 2);
  const measured = 2 * phasors.length * width(format.floatPhasors) + 2 * width(format.floatFrequency);
  return 2 + measured + analogNames.length * width(format.floatAnalogs) + 2 * digitalWords;
}

function readReading(reader: ByteReader, pmu: PmuDescription, frame: Frame): PmuReading {
  const { format } = pmu;
  const stat = reader.u16();
  const clockGood = frame.timeQuality <= WORST_FRAME_TIME_QUALITY && ((stat >> 6) & 7) <= WORST_PMU_TIME_QUALITY;
  return {
    valid: (stat & STAT.error) === 0,
    synchronised: clockGood && (stat & (STAT.syncLost | STAT.sortedByArrival)) === 0,
    configurationChanging: (stat & STAT.changing) !== 0,
    phasors: pmu.phasors.map((channel) => readPhasor(reader, format, channel)),
    frequencyHz: format.floatFrequency ? reader.f32() : pmu.nominalHz + readInteger(reader) / 1000,
    rocofHzPerS: format.floatFrequency ? reader.f32() : readInteger(reader) / 100,
    analogs: pmu.analogNames.map(() => (format.floatAnalogs ? reader.f32() : reader.i16())),
    digitals: repeat(pmu.digitalWords, () => reader.u16()),
  };
}

function readInteger(reader: ByteReader): number {
  const value = reader.i16();
  return value === ABSENT_INTEGER ? NaN : value;
}

function readPhasor(reader: ByteReader, format: PmuFormat, { scale, angleOffsetRad }: PhasorChannel): Phasor {
  if (format.polar) {
    const magnitude = scale * (format.floatPhasors ? reader.f32() : reader.u16());
    const angleRad = format.floatPhasors ? reader.f32() : readInteger(reader) / ANGLE_STEPS_PER_RAD;
    return rotate(magnitude, 0, angleRad - angleOffsetRad);
  }
  const [re, im] = repeat(2, () => scale * (format.floatPhasors ? reader.f32() : readInteger(reader)));
  return rotate(re, im, -angleOffsetRad);
}

function rotate(re: number, im: number, angleRad: number): Phasor {
  const cos = Math.cos(angleRad);
  const sin = Math.sin(angleRad);
  return { re: re * cos - im * sin, im: re * sin + im * cos };
}
