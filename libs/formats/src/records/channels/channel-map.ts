import { CHANNEL_NAMES, InputError, LimitError, type ChannelName } from '#domain';
import { parseDecimal, quoted } from '../../text/index.js';

/**
 * Which of a device's channels make up each of ours, the same in a flag and in the configuration.
 * A source is a number or a name, and may be reversed (`-4`), scaled (`4*600/5`), summed (`4+7`) or `none`.
 */
export type ChannelMap = Partial<Record<ChannelName, string | number>>;

export interface ChannelTerm {
  /** Into the device's list of channels. */
  index: number;
  gain: number;
}

export interface DeviceChannel {
  name: string;
  /** The position from 1, unless given. */
  number?: number;
}

const MAX_SOURCE_CHARACTERS = 300;
const LISTED_CHANNELS = 12;
const FACTOR = /^\s*([*/])\s*(-?[\d.]+(?:e[+-]?\d+)?)/i;

/** Reads `VA=1,VB=2,IA=-4*600/5`. */
export function parseChannelMap(text: string): ChannelMap {
  const map: ChannelMap = {};
  for (const entry of text.split(/,(?=[^,]*=)/)) {
    const [key, ...rest] = entry.split('=');
    const source = rest.join('=').replace(/,$/, '').trim();
    const channel = CHANNEL_NAMES.find((name) => name === key.trim().toUpperCase());
    if (!channel || source === '') {
      throw new InputError(
        `${quoted(entry)} is not like VA=1; the channels are ${CHANNEL_NAMES.join(', ')}`,
        'channel map',
      );
    }
    if (channel in map) throw new InputError(`${channel} is given twice`, 'channel map');
    map[channel] = source;
  }
  return map;
}

function normalised(name: string): string {
  return name.trim().replace(/\s+/g, ' ').toLowerCase();
}

/** The longest name or number that `text` starts with, since names may hold signs themselves (`F1-IA`). */
function leadingChannel(text: string, channels: readonly DeviceChannel[]): { indexes: number[]; length: number } {
  let best = { indexes: [] as number[], length: 0 };
  const byNumber = channels.map(({ number }, index) => String(number ?? index + 1));
  for (const labels of [byNumber, channels.map(({ name }) => normalised(name))]) {
    for (const label of labels) {
      if (label.length <= best.length || !text.startsWith(label) || !/^\s*(?:[-+*/]|$)/.test(text.slice(label.length)))
        continue;
      best = { indexes: labels.flatMap((other, index) => (other === label ? [index] : [])), length: label.length };
    }
  }
  return best;
}

export function listChannels(channels: readonly DeviceChannel[]): string {
  const listed = channels
    .slice(0, LISTED_CHANNELS)
    .map(({ name, number }, index) => `${number ?? index + 1} ${quoted(name)}`);
  return (
    listed.join(', ') + (channels.length > LISTED_CHANNELS ? ` and ${channels.length - LISTED_CHANNELS} more` : '')
  );
}

/** The weighted sum that one entry of a map stands for. `none` gives no terms. */
export function resolveChannelSource(
  source: string | number,
  channels: readonly DeviceChannel[],
  place: string,
): ChannelTerm[] {
  const whole = String(source);
  if (whole.length > MAX_SOURCE_CHARACTERS)
    throw new LimitError(`a channel's source is limited to ${MAX_SOURCE_CHARACTERS} characters`, place);
  let rest = normalised(whole);
  if (rest === 'none') return [];
  const terms: ChannelTerm[] = [];
  do {
    const signed = /^[-+]/.test(rest) && (terms.length > 0 || leadingChannel(rest, channels).length === 0);
    let gain = signed && rest.startsWith('-') ? -1 : 1;
    if (signed) rest = rest.slice(1).trimStart();
    const { indexes, length } = leadingChannel(rest, channels);
    if (indexes.length === 0)
      throw new InputError(`there is no channel ${quoted(rest)}; there are ${listChannels(channels) || 'none'}`, place);
    if (indexes.length > 1)
      throw new InputError(`${indexes.length} channels are called ${quoted(rest.slice(0, length))}`, place);
    rest = rest.slice(length);
    for (let factor = FACTOR.exec(rest); factor; factor = FACTOR.exec(rest)) {
      gain *= parseDecimal(factor[2]) ** (factor[1] === '*' ? 1 : -1);
      rest = rest.slice(factor[0].length);
    }
    rest = rest.trimStart();
    if (!Number.isFinite(gain) || gain === 0 || !/^(?:[-+]|$)/.test(rest)) {
      throw new InputError(`${quoted(whole)} is not like 4, -4, 4*600/5 or 4+7`, place);
    }
    terms.push({ index: indexes[0], gain });
  } while (rest !== '');
  return terms;
}
