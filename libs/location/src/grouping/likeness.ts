// What two captures' waveforms have in common, whatever their clocks say. A fault adds nearly the same wave to the
// currents and voltages all over a feeder: it begins at the same point on the wave, and has the same offset and decay.
import {
  CURRENT_CHANNELS,
  type ChannelName,
  VOLTAGE_CHANNELS,
  type WaveformCapture,
  sampleIndexAt,
  secondsBetween,
} from '#domain';
import { repeatedCycle, valueAt } from '#signal';

const POINTS_A_CYCLE = 32;
/** In cycles. An inception is known to about two samples, and after a relay's filter to a quarter of a cycle. */
const LAG = { raw: 1 / 16, filtered: 1 / 4 };
const COMPARED_CYCLES = 4;
/** The pre-fault cycle ends this long before the inception. */
const MARGIN_CYCLES = 1 / 4;

/** A channel's last cycle before the inception, continued, against the cycles since then. NaN where there is none. */
export function preFaultWave(
  { waveform, disturbance }: WaveformCapture,
  channel: ChannelName,
): (cycles: number) => number {
  const cycle = waveform.rateHz / disturbance.frequencyHz;
  const inception = sampleIndexAt(waveform, disturbance.inceptionNs);
  const wave = repeatedCycle(waveform.channels[channel] ?? [], cycle, inception - MARGIN_CYCLES * cycle);
  return (cycles) => wave(inception + cycles * cycle);
}

export function measuredWave(
  { waveform, disturbance }: WaveformCapture,
  channel: ChannelName,
): (cycles: number) => number {
  const inception = sampleIndexAt(waveform, disturbance.inceptionNs);
  const samples = waveform.channels[channel] ?? [];
  return (cycles) => valueAt(samples, inception + (cycles * waveform.rateHz) / disturbance.frequencyHz);
}

/** Instants, in cycles, that are close enough together to stand for a wave. */
export function pointsOver(fromCycles: number, toCycles: number): number[] {
  const length = Math.max(0, Math.floor((toCycles - fromCycles) * POINTS_A_CYCLE));
  return Array.from({ length }, (_, point) => fromCycles + point / POINTS_A_CYCLE);
}

/** The largest RMS value before the inception. NaN where too little was recorded. */
export function preFaultRms(capture: WaveformCapture, channels: readonly ChannelName[]): number {
  const values = channels
    .filter((channel) => capture.waveform.channels[channel])
    .map((channel) => Math.hypot(...pointsOver(0, 1).map(preFaultWave(capture, channel))) / Math.sqrt(POINTS_A_CYCLE));
  return values.length > 0 ? Math.max(...values) : NaN;
}

/** The correlation of what the fault added at two monitors: that of the currents or of the voltages, whichever is higher. */
export function correlationOf(a: WaveformCapture, b: WaveformCapture): number {
  const cyclesOf = ({ disturbance: { segments, inceptionNs, frequencyHz } }: WaveformCapture): number =>
    segments[0]?.endNs === undefined ? Infinity : secondsBetween(inceptionNs, segments[0].endNs) * frequencyHz;
  const points = pointsOver(0, Math.min(COMPARED_CYCLES, cyclesOf(a), cyclesOf(b)));
  const lag = [a, b].some(({ waveform }) => waveform.details?.filtered) ? LAG.filtered : LAG.raw;
  const added = (capture: WaveformCapture, channels: ChannelName[], shift: number): number[] =>
    channels.flatMap((channel) => {
      const [during, before] = [measuredWave(capture, channel), preFaultWave(capture, channel)];
      return points.map((cycles) => during(cycles + shift) - before(cycles + shift));
    });
  const isOpposed = (a.disturbance.direction === 'reverse') !== (b.disturbance.direction === 'reverse');
  const signs = [isOpposed ? -1 : 1, 1];
  const correlations = [[...CURRENT_CHANNELS, 'IN'] as const, VOLTAGE_CHANNELS].flatMap((names, quantity) => {
    const shared = names.filter((name) => a.waveform.channels[name] && b.waveform.channels[name]);
    const first = added(a, shared, 0);
    return [...pointsOver(-lag, lag), lag].map((shift) => signs[quantity] * cosineOf(first, added(b, shared, shift)));
  });
  return Math.max(...correlations);
}

function cosineOf(a: readonly number[], b: readonly number[]): number {
  let [ab, aa, bb] = [0, 0, 0];
  for (const [index, x] of a.entries()) {
    const y = b[index];
    if (Number.isFinite(x + y)) [ab, aa, bb] = [ab + x * y, aa + x * x, bb + y * y];
  }
  return ab / Math.sqrt(aa * bb) || 0;
}
