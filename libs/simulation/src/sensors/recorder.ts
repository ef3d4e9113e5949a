import { addSeconds, type ChannelName, InputError, type Origin, type Waveform } from '#domain';
import type { Monitor, Network } from '#network';
import { clamp, type Random } from '#numerics';
import { type Conditions, DEFAULT_START_NS } from '../scenario.js';

export interface Recorder {
  rateHz?: number;
  /** Of the fourth-order Butterworth filter. A quarter of the rate by default. */
  cutoffHz?: number;
  /** White noise, as a share of the RMS of the strongest channel of its unit: before the event, or of a burst's waves. */
  noise?: number;
  /** More white noise, as an RMS of its own. */
  noiseV?: number;
  noiseA?: number;
  /** The standard deviation of each channel's gain. */
  gainError?: number;
  /** Each instrument transformer's ratio and phase error. A burst takes only the ratio. */
  transducers?: Partial<Record<ChannelName, { gain: number; leadRad: number }>>;
  /** How far the recorder's clock is ahead. */
  clockErrorS?: number;
  /** False marks the record as having no common time base. */
  synchronised?: boolean;
  /** The record begins this long after time zero. */
  delayS?: number;
  /** The symmetrical RMS current at which the current transformers begin to saturate. */
  ctSaturationA?: number;
  clipA?: number;
  clipV?: number;
  /** Bursts only: the sensor and its leads resonate at this frequency after each front. */
  ringHz?: number;
  /** Bursts only: the corner below which the sensor passes nothing. */
  highPassHz?: number;
  /** Keeps only these. */
  channels?: ChannelName[];
}

export type RecorderSettings = Recorder & { rateHz: number; cutoffHz: number; delayS: number };

export type SimulatedRecord = Origin & Waveform;

export const isCurrent = (channel: ChannelName): boolean => channel.startsWith('I');

export function recorderSettings(
  network: Network,
  { recorder, recorders = {} }: Conditions,
  defaults: Recorder & { rateHz: number },
): Map<Monitor, RecorderSettings> {
  const own = new Map(Object.entries(recorders).map(([name, settings]) => [name.toLowerCase(), settings]));
  const stranger = [...own.keys()].find((name) => !network.monitors.some((each) => each.name.toLowerCase() === name));
  if (stranger !== undefined) throw new InputError(`the model has no monitor "${stranger}"`);
  return new Map(
    network.monitors.map((monitor) => {
      const given = { ...recorder, ...own.get(monitor.name.toLowerCase()) };
      const { rateHz = defaults.rateHz, cutoffHz = rateHz / 4, delayS = 0, noise = defaults.noise } = given;
      if (!(rateHz > 0 && cutoffHz > 0))
        throw new InputError('the rate and the cutoff must be above zero', monitor.name);
      return [monitor, { ...given, rateHz, cutoffHz, delayS, noise }];
    }),
  );
}

export function recordLength({ rateHz, delayS }: RecorderSettings, { durationS }: Conditions): number {
  return Math.max(0, Math.round((durationS - delayS) * rateHz));
}

export interface CleanRecord {
  origin: Origin;
  settings: RecorderSettings;
  /** Filtered and sampled, but still free of error. */
  channels: Map<ChannelName, Float64Array>;
  /** The level that `noise` is a share of. */
  levelOf: (channel: ChannelName) => number;
}

/** Adds all that a real recorder gets wrong after its filter. */
export function digitise(clean: CleanRecord, conditions: Conditions, random: Random): SimulatedRecord {
  const {
    rateHz,
    delayS,
    clockErrorS = 0,
    synchronised = true,
    noise = 0,
    gainError = 0,
    ...settings
  } = clean.settings;
  const kept = [...clean.channels].filter(([name]) => settings.channels?.includes(name) ?? true);
  const channels = kept.map(([name, samples]) => {
    const alike = kept.filter(([other]) => isCurrent(other) === isCurrent(name));
    const level = Math.max(...alike.map(([other]) => clean.levelOf(other)));
    const sigma = Math.hypot(noise * level, (isCurrent(name) ? settings.noiseA : settings.noiseV) ?? 0);
    const limit = (isCurrent(name) ? settings.clipA : settings.clipV) ?? Infinity;
    const gain = (settings.transducers?.[name]?.gain ?? 1) * (1 + gainError * random.normal());
    const read = (value: number): number => clamp(gain * value + (sigma && sigma * random.normal()), -limit, limit);
    return [name, new Float32Array(samples.map(read))] as const;
  });
  const startNs = addSeconds(conditions.startNs ?? DEFAULT_START_NS, delayS + clockErrorS);
  return { ...clean.origin, startNs, rateHz, synchronised, channels: Object.fromEntries(channels) };
}
