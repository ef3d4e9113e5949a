import { addSeconds, CHANNEL_NAMES, type Waveform } from '#domain';
import { findChannels, type ChannelOptions } from './channels/find-channels.js';
import { primaryScale } from './channels/units.js';
import { evenGrid, resample } from './even-grid.js';
import type { Recording } from './recording.js';

const LINE_VOLTAGES = ['VAB', 'VBC', 'VCA'] as const;

/** Two voltage transformers in open delta give the third voltage, since the three sum to zero. */
function closeDelta(channels: Waveform['channels']): void {
  const [first, second, third] = LINE_VOLTAGES.flatMap((name) => (channels[name] ? [channels[name]] : []));
  const missing = LINE_VOLTAGES.find((name) => !channels[name]);
  if (missing && second && !third) channels[missing] = first.map((value, index) => -value - second[index]);
}

/**
 * A record as evenly spaced primary volts and amperes. Several rates are brought to the fastest, skew is taken
 * out, and gaps become NaN. The warnings include the record's own.
 */
export function toWaveform(
  recording: Recording,
  options: ChannelOptions = {},
): { waveform: Waveform; warnings: string[] } {
  const { plan, warnings } = findChannels(recording, options);
  const grid = evenGrid(recording.timesS, recording.name);
  const channels: Waveform['channels'] = {};
  for (const name of CHANNEL_NAMES) {
    for (const { index, gain } of plan[name] ?? []) {
      const source = recording.analog[index];
      // Sampling a channel takes less than a sample period, so a greater skew is some other use of the field.
      const skewS = Math.abs(source.skewS) * grid.rateHz <= 1 ? source.skewS : 0;
      const values = resample(source.values, recording.timesS, skewS, grid);
      const scale = gain * primaryScale(source);
      const sum = (channels[name] ??= new Float32Array(grid.count));
      for (let sample = 0; sample < sum.length; sample++) sum[sample] += scale * values[sample];
    }
  }
  closeDelta(channels);
  const startNs = addSeconds(recording.startNs, grid.firstS);
  return {
    waveform: { startNs, rateHz: grid.rateHz, synchronised: recording.synchronised, channels },
    warnings: [...recording.warnings, ...warnings, ...grid.warnings],
  };
}
