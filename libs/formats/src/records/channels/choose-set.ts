import { quoted } from '../../text/index.js';
import type { DescribedChannel } from './described-channel.js';
import { channelSets, isResidual, type ChannelSet } from './channel-sets.js';
import { liveSets } from './set-samples.js';

/** The flag's text for a set, with the name of its first channel. */
export function describeSet(set: ChannelSet, channels: readonly DescribedChannel[]): string {
  const phases = set.filter((member) => set.length === 1 || !isResidual(member));
  const entries = phases.map(({ role, index, sign }) => `${role}=${sign < 0 ? '-' : ''}${channels[index].number}`);
  return `${entries.join(',')} (${quoted(channels[set[0].index].name)})`;
}

/** Sets with all three phases outrank stray channels, and phase voltages outrank line-to-line ones. */
export function fullestSets(sets: ChannelSet[]): ChannelSet[] {
  const rank = (set: ChannelSet): number =>
    set.reduce((sum, member) => sum + (isResidual(member) ? 0 : member.role.length === 2 ? 1 : 0.8), 0);
  const capped = (set: ChannelSet): number => Math.min(3, rank(set));
  const best = Math.max(...sets.map(capped));
  return sets.filter((set) => capped(set) === best);
}

function mentions(text: string, name: string): boolean {
  const escaped = name.replace(/[^\p{L}\p{N}]+/gu, '[^\\p{L}\\p{N}]?');
  // "220kVxgx_214" names the line xgx, but "F12" does not name F1, nor "SUBSTATION" SUB.
  return new RegExp(`(?:^|[^\\p{L}\\p{N}]|kV)${escaped}(?![a-z]${/\d$/.test(name) ? '|\\d' : ''})`, 'iu').test(text);
}

/** The one set that bears one of these names, trying the names in order. */
export function setNamed(
  sets: ChannelSet[],
  names: readonly string[],
  channels: readonly DescribedChannel[],
): ChannelSet | undefined {
  for (const name of names.filter((text) => /[\p{L}\p{N}]{2}/u.test(text))) {
    const named = sets.filter(([{ index }]) =>
      mentions(`${channels[index].name} ${channels[index].circuit ?? ''}`, name),
    );
    if (named.length === 1) return named[0];
  }
  return undefined;
}

/** The word that starts a set's names, unless it is one that any bay could bear. */
export function bayName(set: ChannelSet | undefined): string[] {
  const [word] = set?.[0].stem.split(' ') ?? [''];
  return /^(?:\d|BUS|BB$|MAIN$)/.test(word) ? [] : [word];
}

/** How many bays' currents a record holds. */
export function currentSetCount(channels: readonly DescribedChannel[]): number {
  return liveSets(fullestSets(channelSets(channels, 'I')), channels).length;
}
