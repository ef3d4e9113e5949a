import { type ChannelName, PHASE_LETTERS, type Phasor } from '#domain';
import { ByteWriter, joinBytes } from '../bytes.js';
import {
  BITS_PER_DIGITAL_WORD,
  CURRENT_BIT,
  GLOBAL_ID_BYTES,
  NAME_BYTES,
  PHASOR_COMPONENTS,
  PHUNIT_STEP,
  type PhasorChannel,
  type PmuConfiguration,
  type PmuDescription,
  type PmuFormat,
} from './configuration.js';
import { ABSENT_INTEGER, ANGLE_STEPS_PER_RAD, type PmuReading, STAT } from './data.js';
import { LAST_FRAGMENT } from './decoder.js';
import { type FrameType, MAX_BODY_BYTES, encodeFrame, stampOf } from './frame.js';

const utf8 = new TextEncoder();

/** The stream of one PMU that sends these channels under their own names, as polar floats. */
export function describePmu(pmu: {
  station: string;
  idCode: number;
  nominalHz: number;
  framesPerS: number;
  channels: readonly ChannelName[];
}): PmuConfiguration {
  const { station, idCode, nominalHz, framesPerS } = pmu;
  const phasors = pmu.channels.map((name): PhasorChannel => {
    const component = PHASE_LETTERS.find((letter) => letter === name.slice(1));
    return { name, unit: name.startsWith('I') ? 'A' : 'V', component, scale: 1, angleOffsetRad: 0 };
  });
  const format = { polar: true, floatPhasors: true, floatAnalogs: true, floatFrequency: true };
  const description = { station, idCode, format, nominalHz, phasors, analogNames: [], digitalWords: 0, changeCount: 0 };
  return { idCode, timeBase: 1_000_000, framesPerS, pmus: [description] };
}

/** One frame, or for a CFG-3 that is too long for one, its fragments end to end. */
export function encodePmuConfiguration(
  configuration: PmuConfiguration,
  timeNs: bigint,
  type: 'cfg2' | 'cfg3' = 'cfg2',
): Uint8Array {
  const { timeBase, pmus, framesPerS } = configuration;
  const writer = new ByteWriter().u32(timeBase).u16(pmus.length);
  for (const pmu of pmus) writePmu(writer, pmu, type === 'cfg3');
  const body = writer.u16(Math.round(framesPerS >= 1 ? framesPerS : -1 / framesPerS)).finish();
  if (type === 'cfg2') return framed(type, configuration, timeNs, body);

  const room = MAX_BODY_BYTES - 2;
  const count = Math.ceil(body.length / room);
  const fragments = Array.from({ length: count }, (_, at) => {
    const index = count === 1 ? 0 : at === count - 1 ? LAST_FRAGMENT : at + 1;
    const fragment = new ByteWriter().u16(index).bytes(body.subarray(at * room, (at + 1) * room));
    return framed(type, configuration, timeNs, fragment.finish());
  });
  return joinBytes(fragments);
}

/** A reading is valid and synchronised unless it says otherwise. */
export function encodePmuData(
  configuration: PmuConfiguration,
  timeNs: bigint,
  readings: readonly (Pick<PmuReading, 'phasors' | 'frequencyHz'> & Partial<PmuReading>)[],
): Uint8Array {
  const writer = new ByteWriter();
  configuration.pmus.forEach(({ format, nominalHz, phasors, analogNames, digitalWords }, index) => {
    const reading = readings[index];
    const { valid = true, synchronised = true, rocofHzPerS = 0, analogs = [], digitals = [] } = reading;
    const changing = reading.configurationChanging ? STAT.changing : 0;
    writer.u16((valid ? 0 : STAT.error) | (synchronised ? 0 : STAT.syncLost) | changing);
    phasors.forEach((channel, at) => writePhasor(writer, format, channel, reading.phasors[at]));
    if (format.floatFrequency) writer.f32(reading.frequencyHz).f32(rocofHzPerS);
    else writer.u16(toInteger(1000 * (reading.frequencyHz - nominalHz))).u16(toInteger(100 * rocofHzPerS));
    analogNames.forEach((_, at) =>
      format.floatAnalogs ? writer.f32(analogs[at]) : writer.u16(toInteger(analogs[at])),
    );
    for (let word = 0; word < digitalWords; word++) writer.u16(digitals[word] ?? 0);
  });
  return framed('data', configuration, timeNs, writer.finish());
}

function framed(type: FrameType, { idCode, timeBase }: PmuConfiguration, timeNs: bigint, body: Uint8Array): Uint8Array {
  // The 2011 standard keeps version 1 for the frames that it left unchanged.
  const version = type === 'cfg3' ? 2 : 1;
  return encodeFrame({ type, version, idCode, ...stampOf(timeNs, timeBase), timeQuality: 0, body });
}

function writePmu(writer: ByteWriter, pmu: PmuDescription, cfg3: boolean): void {
  const { format, phasors, analogNames, digitalWords } = pmu;
  const writeName = (name: string): void => {
    const bytes = utf8.encode(cfg3 ? name : name.padEnd(NAME_BYTES)).subarray(0, cfg3 ? 255 : NAME_BYTES);
    (cfg3 ? writer.u8(bytes.length) : writer).bytes(bytes);
  };
  writeName(pmu.station);
  writer.u16(pmu.idCode).bytes(new Uint8Array(cfg3 ? GLOBAL_ID_BYTES : 0));
  writer.u16(+format.polar | (+format.floatPhasors << 1) | (+format.floatAnalogs << 2) | (+format.floatFrequency << 3));
  writer.u16(phasors.length).u16(analogNames.length).u16(digitalWords);
  const digitalNames = Array.from({ length: digitalWords * BITS_PER_DIGITAL_WORD }, (_, bit) => `D${bit + 1}`);
  [...phasors.map(({ name }) => name), ...analogNames, ...digitalNames].forEach(writeName);
  for (const { unit, component, scale, angleOffsetRad } of phasors) {
    const type = (unit === 'A' ? CURRENT_BIT : 0) | PHASOR_COMPONENTS.indexOf(component);
    if (cfg3)
      writer
        .u32(type << 8)
        .f32(scale)
        .f32(angleOffsetRad);
    else writer.u32((Number(unit === 'A') << 24) | Math.round(scale / PHUNIT_STEP));
  }
  analogNames.forEach(() => (cfg3 ? writer.f32(1).f32(0) : writer.u32(1)));
  for (let word = 0; word < digitalWords; word++) writer.u32(0xffff);
  // An unknown site is infinite. The class is P, with no window or delay stated.
  if (cfg3) writer.f32(Infinity).f32(Infinity).f32(Infinity).bytes(utf8.encode('P')).u32(0).u32(0);
  writer.u16(pmu.nominalHz === 50 ? 1 : 0).u16(pmu.changeCount);
}

function writePhasor(writer: ByteWriter, format: PmuFormat, channel: PhasorChannel, { re, im }: Phasor): void {
  const magnitude = Math.hypot(re, im) / channel.scale;
  const angleRad = Math.atan2(im, re) + channel.angleOffsetRad;
  const [cos, sin] = [Math.cos(angleRad), Math.sin(angleRad)];
  if (!format.polar) {
    for (const part of [magnitude * cos, magnitude * sin]) {
      if (format.floatPhasors) writer.f32(part);
      else writer.u16(toInteger(part));
    }
  } else if (format.floatPhasors) writer.f32(magnitude).f32(Math.atan2(sin, cos));
  else writer.u16(Math.min(Math.round(magnitude), 0xffff)).u16(toInteger(Math.atan2(sin, cos) * ANGLE_STEPS_PER_RAD));
}

function toInteger(value: number): number {
  return Number.isFinite(value) ? Math.max(-0x7fff, Math.min(0x7fff, Math.round(value))) : ABSENT_INTEGER;
}
