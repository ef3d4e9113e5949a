import type { ChannelSource } from './described-channel.js';
import { parseUnit } from './units.js';

/** Recorders of travelling waves sample at 1 MHz or more, and those of the power frequency at well below this. */
const LEAST_WAVE_RATE_HZ = 100_000;
const PER_UNIT = /^[[(]?(?:p\.? ?u\.?|per[ -]?unit)[\])]?$/i;
const CURRENT_NAME = /(?:^|[^A-Z]|TW)I(?:[ABCRST]|L?[123]|[^A-Z]|$)|CURR/i;

export function isPerUnit({ unit }: { unit: string }): boolean {
  return PER_UNIT.test(unit.trim());
}

export function isWaveRecord({ timesS }: Pick<ChannelSource, 'timesS'>): boolean {
  return timesS !== undefined && timesS.length - 1 >= LEAST_WAVE_RATE_HZ * (timesS[timesS.length - 1] - timesS[0]);
}

/**
 * Timing needs no scale, so the per-unit channels of a travelling-wave record stand in for volts or amperes, where
 * it has neither. They are voltages unless their names say otherwise.
 */
export function withPerUnitWaves(source: ChannelSource): ChannelSource {
  if (!isWaveRecord(source) || source.analog.some(({ unit }) => parseUnit(unit))) return source;
  const analog = source.analog.map((channel) =>
    isPerUnit(channel) ? { ...channel, unit: CURRENT_NAME.test(channel.name) ? 'A' : 'V' } : channel,
  );
  return { ...source, analog };
}
