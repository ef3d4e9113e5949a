import type { CfgChannel } from './cfg-channels.js';
import type { DataFormat } from './cfg.js';

const MISSING_MARKERS: Record<DataFormat, number[]> = {
  ASCII: [99_999, 999_999],
  BINARY: [-(2 ** 15)],
  BINARY32: [-(2 ** 31)],
  FLOAT32: [Math.fround(-3.4028235e38), Math.fround(3.4028235e38)],
};

/** Many recorders count the marker into their range. It is then a sample where the wave leads up to it. */
function blankMarker(raw: Float64Array, marker: number, [min, max]: [number, number]): void {
  const inRange = marker >= min && marker <= max;
  for (let from = raw.indexOf(marker); from >= 0;) {
    let to = from;
    while (raw[to] === marker) to++;
    const approached = raw[from - 1] / marker > 0.5 || raw[to] / marker > 0.5;
    if (!inRange || !approached) raw.fill(NaN, from, to);
    from = raw.indexOf(marker, to);
  }
}

/** Turns raw counts into a*x+b in place, with NaN for missing samples. */
export function scaleInPlace(raw: Float64Array, channel: CfgChannel, format: DataFormat): Float64Array {
  for (const marker of MISSING_MARKERS[format]) blankMarker(raw, marker, channel.rawRange);
  for (let index = 0; index < raw.length; index++) {
    const value = channel.gain * raw[index] + channel.offset;
    raw[index] = Number.isFinite(value) ? value : NaN;
  }
  return raw;
}
