import { CHANNEL_NAMES, sampleCount, type ChannelName, type Waveform } from '#domain';
import { fitSteadyState } from '#signal';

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

/** Short enough for the part of a fault record before the fault. */
const FITTED_CYCLES = 2.5;
const POWER_FREQUENCIES_HZ = [16.7, 25, 50, 60, 400];
/** Of the clearest channel. */
const MIN_SIGNAL_TO_NOISE = 4;
/** No fit at a wrong frequency comes near this. */
const CLEAR_SIGNAL_TO_NOISE = 30;

function fitAround(waveform: Waveform, nominalHz: number): (HealthyState & { clarity: number }) | undefined {
  const present = CHANNEL_NAMES.flatMap((name) =>
    waveform.channels[name] ? [{ name, samples: waveform.channels[name] }] : [],
  );
  const to = Math.min(sampleCount(waveform), Math.ceil((FITTED_CYCLES * waveform.rateHz) / nominalHz));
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
  return { frequencyHz: fit.frequencyHz, phasors, silent, clarity };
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
