import { CHANNEL_NAMES, sampleCount, VOLTAGE_CHANNELS, type ChannelName, type Waveform } from '#domain';
import { abs, arg, polar, sub } from '#numerics';
import { fitSteadyState, sequenceComponents } from '#signal';

export interface Polar {
  rms: number;
  angleRad: number;
}

export type PolarSet = Partial<Record<ChannelName, Polar>>;

export interface HealthyState {
  frequencyHz: number;
  /** Only those that stand clear of their noise. */
  phasors: PolarSet;
  /** Present, but without a steady wave. */
  silent: ChannelName[];
}

/** The longest of these that is steady is used. A relay may keep little more than a cycle before a fault. */
const FITTED_CYCLES = [2.5, 2, 1.6, 1.25];
/** A fit that takes in a disturbance leaves this many times the noise of one that does not, and more than this of the wave. */
const DISTURBED = { overNoise: 3, ofWave: 0.01 };
const POWER_FREQUENCIES_HZ = [16.7, 25, 50, 60, 400];
/** Of the clearest channel. */
const MIN_SIGNAL_TO_NOISE = 4;
/** No fit at a wrong frequency comes near this. */
const CLEAR_SIGNAL_TO_NOISE = 30;

interface Fit extends HealthyState {
  clarity: number;
  /** Each channel's noise, as a fraction of the largest wave of its kind. */
  misfits: number[];
}

function fitAround(waveform: Waveform, nominalHz: number): Fit | undefined {
  const fits = FITTED_CYCLES.flatMap((cycles) => fitOver(waveform, nominalHz, cycles) ?? []);
  const shortest = fits.at(-1)?.misfits ?? [];
  return fits.find(({ misfits }) =>
    misfits.every((misfit, channel) => !(misfit > DISTURBED.overNoise * shortest[channel] + DISTURBED.ofWave)),
  );
}

function fitOver(waveform: Waveform, nominalHz: number, cycles: number): Fit | undefined {
  const present = CHANNEL_NAMES.flatMap((name) =>
    waveform.channels[name] ? [{ name, samples: waveform.channels[name] }] : [],
  );
  const to = Math.min(sampleCount(waveform), Math.ceil((cycles * waveform.rateHz) / nominalHz));
  const whole = present.filter(({ samples }) => samples.subarray(0, to).every(Number.isFinite));
  if (waveform.rateHz < 6 * nominalHz) return undefined;
  const fit = fitSteadyState(
    whole.map(({ samples }) => samples),
    waveform.rateHz,
    nominalHz,
    0,
    to,
  );
  if (!fit) return undefined;
  const phasors: PolarSet = {};
  let clarity = 0;
  fit.channels.forEach(({ peaks: [{ re, im }], noise }, index) => {
    const rms = Math.hypot(re, im) / Math.SQRT2;
    if (!(rms > noise)) return;
    phasors[whole[index].name] = { rms, angleRad: Math.atan2(im, re) };
    clarity = Math.max(clarity, rms / noise);
  });
  const silent = present.map(({ name }) => name).filter((name) => !phasors[name]);
  const largestOf = (kind: string): number =>
    Math.max(0, ...present.map(({ name }) => (name.startsWith(kind) ? (phasors[name]?.rms ?? 0) : 0)));
  const misfits = present.map(
    ({ name }) => (fit.channels[whole.findIndex((one) => one.name === name)]?.noise ?? NaN) / largestOf(name[0]),
  );
  return { frequencyHz: fit.frequencyHz, phasors, silent, clarity, misfits };
}

/** The phasors at the start of a record, at whichever power frequency fits best. Undefined when none does. */
export function healthyPhasors(waveform: Waveform, modelHz: number): HealthyState | undefined {
  const expected = fitAround(waveform, modelHz);
  if (expected && expected.clarity >= CLEAR_SIGNAL_TO_NOISE) return expected;
  const fits = [...new Set([modelHz, ...POWER_FREQUENCIES_HZ])].flatMap(
    (nominalHz) => fitAround(waveform, nominalHz) ?? [],
  );
  const [best] = fits.sort((a, b) => b.clarity - a.clarity);
  return best?.clarity > MIN_SIGNAL_TO_NOISE ? best : undefined;
}

/**
 * The phasors without a shift of the neutral, which on a network without a solid earth is no error of the VTs. An error
 * in one VT would give as much negative sequence as zero sequence.
 */
export function withoutNeutralShift(phasors: PolarSet): PolarSet {
  const volts = VOLTAGE_CHANNELS.flatMap((name) =>
    phasors[name] ? [polar(phasors[name].rms, phasors[name].angleRad)] : [],
  );
  if (volts.length < 3) return phasors;
  const { zero, positive, negative } = sequenceComponents(volts);
  const [least, most] = [abs(positive), abs(negative)].sort((a, b) => a - b);
  if (!(least < abs(zero) / 4 && abs(zero) < most)) return phasors;
  const shifted = volts.map((phasor) => sub(phasor, zero));
  return {
    ...phasors,
    ...Object.fromEntries(
      VOLTAGE_CHANNELS.map((name, phase) => [name, { rms: abs(shifted[phase]), angleRad: arg(shifted[phase]) }]),
    ),
  };
}
