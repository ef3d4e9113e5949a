import { CHANNEL_NAMES, formatTime, sampleCount, type Waveform } from '#domain';
import { printable } from '../../text/index.js';

export interface ComtradeOptions {
  /** The monitor's name, by which `locate` knows the record. */
  station: string;
  device?: string;
  nominalHz: number;
  /** The first sample's time by default. */
  triggerNs?: bigint;
  /** BINARY (16 bits, the default) opens in every viewer; FLOAT32 loses nothing. */
  format?: 'ASCII' | 'BINARY' | 'FLOAT32';
}

const FULL_SCALE = 32_767;
const MAX_STAMP = 2 ** 32 - 2;

function field(text: string): string {
  return printable(text).replaceAll(',', ' ');
}

function cfgTime(timeNs: bigint, decimals: number): string {
  const [year, month, day, clock] = formatTime(timeNs).split(/[-TZ]/);
  return `${day}/${month}/${year},${clock.slice(0, 'hh:mm:ss.'.length + decimals)}`;
}

function peakOf(samples: Float32Array): number {
  return samples.reduce((peak, value) => (Math.abs(value) > peak ? Math.abs(value) : peak), 0) || 1;
}

function asciiRows(columns: Float64Array[], stamps: number[]): Uint8Array {
  const cell = (value: number): number => (Number.isNaN(value) ? 99_999 : Math.round(value));
  const rows = stamps.map(
    (stamp, row) => `${[row + 1, stamp, ...columns.map((column) => cell(column[row]))].join(',')}\r\n`,
  );
  return new TextEncoder().encode(rows.join(''));
}

function binaryRows(columns: Float64Array[], stamps: number[], float: boolean): Uint8Array {
  const valueBytes = float ? 4 : 2;
  const rowBytes = 8 + valueBytes * columns.length;
  const view = new DataView(new ArrayBuffer(rowBytes * stamps.length));
  stamps.forEach((stamp, row) => {
    view.setUint32(row * rowBytes, row + 1, true);
    view.setUint32(row * rowBytes + 4, stamp, true);
    columns.forEach((column, channel) => {
      const at = row * rowBytes + 8 + channel * valueBytes;
      if (float) view.setFloat32(at, column[row], true);
      else view.setInt16(at, Number.isNaN(column[row]) ? -FULL_SCALE - 1 : Math.round(column[row]), true);
    });
  });
  return new Uint8Array(view.buffer);
}

/** Writes IEEE C37.111-2013, in primary values and UTC. */
export function writeComtrade(waveform: Waveform, options: ComtradeOptions): { cfg: Uint8Array; dat: Uint8Array } {
  const { station, device = 'Faultline', nominalHz, triggerNs = waveform.startNs, format = 'BINARY' } = options;
  const float = format === 'FLOAT32';
  const channels = CHANNEL_NAMES.flatMap((name) => {
    const samples = waveform.channels[name];
    if (!samples) return [];
    const peak = peakOf(samples);
    return [{ name, samples, gain: float ? 1 : peak / FULL_SCALE, range: float ? Math.ceil(peak) : FULL_SCALE }];
  });
  const count = sampleCount(waveform);
  const decimals = waveform.startNs % 1000n === 0n && waveform.rateHz <= 1e6 ? 6 : 9;
  const countsPerSample = 10 ** decimals / waveform.rateHz;
  const multiplier = Math.max(1, Math.ceil((count * countsPerSample) / MAX_STAMP));
  const lines = [
    `${field(station)},${field(device)},2013`,
    `${channels.length},${channels.length}A,0D`,
    ...channels.map(({ name, gain, range }, index) =>
      [index + 1, name, name.slice(1), '', name.startsWith('V') ? 'V' : 'A', gain, 0, 0, -range, range, 1, 1, 'P'].join(
        ',',
      ),
    ),
    nominalHz,
    1,
    `${waveform.rateHz},${count}`,
    cfgTime(waveform.startNs, decimals),
    cfgTime(triggerNs, decimals),
    format,
    multiplier,
    '0,0',
    waveform.synchronised ? '0,0' : 'F,0',
  ];
  const stamps = Array.from({ length: count }, (_, row) => Math.round((row * countsPerSample) / multiplier));
  const columns = channels.map(({ samples, gain }) => Float64Array.from(samples, (value) => value / gain));
  return {
    cfg: new TextEncoder().encode(`${lines.join('\r\n')}\r\n`),
    dat: format === 'ASCII' ? asciiRows(columns, stamps) : binaryRows(columns, stamps, float),
  };
}
