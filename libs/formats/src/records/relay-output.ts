// Relays often record what their protection sees, and not the wave itself: the output of a one-cycle filter, divided by
// √2 so that two samples a quarter of a cycle apart make an RMS phasor, at as few as four samples a cycle.
import { CURRENT_CHANNELS, VOLTAGE_CHANNELS, sampleCount, type Waveform } from '#domain';

/** Detection needs 12 samples a cycle. Fewer are interpolated to 16 or more. */
const SAMPLES_PER_CYCLE = { least: 11.5, wanted: 15.5, onlyFiltered: 5, mostFiltered: 70 };
/** An abrupt change in a wave gives 0.6 to 3.6 (see `isFiltered`), and a filtered one about 0. */
const MOST_FILTERED_RATIO = 0.3;
/** A window with this share of the greatest power holds the whole of the change. */
const WHOLE_CHANGE = 0.8;
/** Of the largest wave's amplitude. A smaller change is lost among the errors of frequency and rounding. */
const LEAST_CHANGE = 0.1;
/** Supply voltage stays within a tenth of nominal. */
const VOLTAGE_TOLERANCE = 0.1;
const LINE_VOLTAGES = ['VAB', 'VBC', 'VCA'] as const;

function mapChannels(waveform: Waveform, convert: (samples: Float32Array) => Float32Array): Waveform['channels'] {
  return Object.fromEntries(Object.entries(waveform.channels).map(([name, samples]) => [name, convert(samples)]));
}

export function scaled(waveform: Waveform, gain: number): Waveform {
  return { ...waveform, channels: mapChannels(waveform, (samples) => samples.map((value) => gain * value)) };
}

/**
 * Whether the voltages stand at `share` of nominal: all of them in some cycle, and never all of them above it.
 * A sag passes the first test only.
 */
export function hasVoltageShare(waveform: Waveform, share: number, nominalVolts: number, nominalHz: number): boolean {
  const { channels, rateHz } = waveform;
  const byPhase = VOLTAGE_CHANNELS.some((name) => channels[name]);
  const waves = (byPhase ? VOLTAGE_CHANNELS : LINE_VOLTAGES).flatMap((name) =>
    channels[name] ? [channels[name]] : [],
  );
  const length = Math.round(rateHz / nominalHz);
  const expected = share * nominalVolts * (byPhase ? 1 : Math.sqrt(3));
  const levelsAt = (from: number): number[] =>
    waves.map(
      (wave) => Math.sqrt(wave.subarray(from, from + length).reduce((sum, x) => sum + x * x, 0) / length) / expected,
    );
  if (waves.length === 0 || !(length >= 2)) return false;
  const cycles = Array.from({ length: Math.floor(sampleCount(waveform) / length) }, (_, k) => levelsAt(k * length));
  return (
    cycles.some((levels) => levels.every((level) => Math.abs(level - 1) < VOLTAGE_TOLERANCE)) &&
    !cycles.some((levels) => levels.every((level) => level > 1 + 2 * VOLTAGE_TOLERANCE))
  );
}

/**
 * e[n] = x[n] - 2 cos(w) x[n-1] + x[n-2] is zero for a steady wave. Over a change, its spectrum E at the fundamental
 * is the size of the change. In a true wave the change is abrupt, so E is about as large at the second and third
 * harmonics. A one-cycle filter has zeros there.
 */
export function isFiltered(waveform: Waveform, nominalHz: number): boolean {
  const samplesPerCycle = waveform.rateHz / nominalHz;
  if (samplesPerCycle < SAMPLES_PER_CYCLE.onlyFiltered) return true;
  if (samplesPerCycle > SAMPLES_PER_CYCLE.mostFiltered) return false;
  const stepRad = (2 * Math.PI) / samplesPerCycle;
  const length = Math.round(2 * samplesPerCycle);
  const count = sampleCount(waveform) - length - 1;
  if (count < 1) return false;
  const [first, others] = [new Float64Array(count), new Float64Array(count)];
  for (const names of [VOLTAGE_CHANNELS, LINE_VOLTAGES, CURRENT_CHANNELS]) {
    const waves = names.flatMap((name) => (waveform.channels[name] ? [waveform.channels[name]] : []));
    const peak = Math.max(...waves.map((wave) => wave.reduce((most, x) => Math.max(most, Math.abs(x) || 0), 0)));
    for (const x of peak > 0 ? waves : []) {
      const scale = peak * Math.sin(stepRad);
      const residue = Float64Array.from(
        x.subarray(2),
        (value, n) => (value - 2 * Math.cos(stepRad) * x[n + 1] + x[n]) / scale,
      );
      addSlidingPower(first, residue, length, stepRad);
      for (const order of [2, 3]) addSlidingPower(others, residue, length, order * stepRad);
    }
  }
  const [least, most] = [Math.min, Math.max].map((pick) => first.reduce((a, b) => pick(a, b)));
  if (most - least < Math.max(LEAST_CHANGE ** 2, most / 2)) return false;
  const ratios = first.map((power, at) => (power > WHOLE_CHANGE * most ? Math.sqrt(others[at] / power) : NaN));
  const sorted = ratios.filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1] < MOST_FILTERED_RATIO;
}

/** Adds the squared spectrum at one frequency, of each window in turn. */
function addSlidingPower(powers: Float64Array, samples: Float64Array, length: number, stepRad: number): void {
  let [re, im] = [0, 0];
  const add = (n: number, sign: number): void => {
    re += sign * (samples[n] || 0) * Math.cos(stepRad * n);
    im += sign * (samples[n] || 0) * Math.sin(stepRad * n);
  };
  for (let n = 0; n < length - 1; n++) add(n, 1);
  for (let from = 0; from < powers.length; from++) {
    add(from + length - 1, 1);
    powers[from] += re * re + im * im;
    add(from, -1);
  }
}

/**
 * The same record with enough samples for detection. Each interval is filled with the one sum of a straight line and a
 * power-frequency wave that passes through its end and the three samples before, so no change shows early.
 */
export function withEnoughSamples(waveform: Waveform, nominalHz: number): Waveform {
  const { rateHz, details } = waveform;
  const samplesPerCycle = rateHz / nominalHz;
  if (samplesPerCycle >= SAMPLES_PER_CYCLE.least || samplesPerCycle < 3 || sampleCount(waveform) < 4) return waveform;
  const factor = Math.ceil(SAMPLES_PER_CYCLE.wanted / samplesPerCycle);
  const stepRad = (2 * Math.PI) / samplesPerCycle;
  const interpolate = (x: Float32Array, position: number): number => {
    if (Number.isInteger(position)) return x[position];
    const at = Math.max(1, Math.floor(position) - 1);
    // A second difference holds the wave alone.
    const waveAt = (n: number): number => (x[n - 1] - 2 * x[n] + x[n + 1]) / (2 * Math.cos(stepRad) - 2);
    const [a, b, t] = [waveAt(at), waveAt(at + 1), position - at];
    const wave = (a * Math.sin(stepRad * (1 - t)) + b * Math.sin(stepRad * t)) / Math.sin(stepRad);
    return wave + (1 - t) * (x[at] - a) + t * (x[at + 1] - b);
  };
  const channels = mapChannels(waveform, (x) =>
    Float32Array.from({ length: (x.length - 1) * factor + 1 }, (_, n) => interpolate(x, n / factor)),
  );
  return { ...waveform, rateHz: rateHz * factor, channels, details: { ...details, recordedRateHz: rateHz } };
}
