import { STATUS_LIMITS, type StatusChannel } from '#domain';

/** Device numbers are those of IEEE C37.2. РПВ and РПО are the Russian relays for the closed and open positions. */
const MEANINGS: [StatusChannel['meaning'], RegExp][] = [
  // A command, a setting, an alarm or another device's signal says nothing of what this breaker did.
  [
    undefined,
    /COMMAND|CMD|BLOCK|BLK|FAIL|ALARM|SUPERV|ENABLE|READY|RESET|LED|COIL|TRANSFER|\b(?:NOT?|RX|TCS|CIRCUIT(?! ?BREAKER))\b/,
  ],
  ['lockout', /\b79 ?LO(?:3P|[ABC])?\b|LOCK(?:ED)? ?OUT|\bDEFINITI?V?E TRIP/],
  ['closed', /\b52 ?A(?:3P|[ABC]?\d?)\b|\b(?:CB|BKR|BRK|BREAKER)\d? (?:IS |POS\w* )?CLOSED\b|^РПВ/],
  ['open', /\b52 ?B\d?\b|\b(?:CB|BKR|BRK|BREAKER)\d? (?:IS |POS\w* )?OPEN(?:ED)?\b|^РПО/],
  ['trip', /\b(?:TRIP(?:3P|[ABC]|\d)?|TRP|3PT)\b/],
];

/** A status channel that is off and has not changed yet. */
export function statusChannel(name: string): StatusChannel {
  const words = name
    .slice(0, 200)
    .toUpperCase()
    .replace(/[\s_.:|-]+/g, ' ');
  const meaning = MEANINGS.find(([, pattern]) => pattern.test(words))?.[0];
  return { name, ...(meaning && { meaning }), initial: false, changesS: [] };
}

/**
 * Takes a channel's states in order. One change beyond the limit is kept, to show that the channel chatters.
 * @param at Undefined for the first state.
 */
export function noteState(channel: StatusChannel, on: boolean, at: number | undefined): void {
  const { initial, changesS } = channel;
  if (at === undefined) channel.initial = on;
  else if (on !== (initial !== (changesS.length % 2 === 1)) && changesS.length <= STATUS_LIMITS.changes)
    changesS.push(at);
}

/**
 * The channels worth carrying with the samples: those that tell of the breaker, and then those that changed.
 * @param ofOneBay Where a record has the currents of several bays, a breaker's signals may be any bay's.
 */
export function tellingStatus(channels: readonly StatusChannel[], ofOneBay: boolean): StatusChannel[] {
  const steady = channels
    .filter(({ changesS }) => changesS.length <= STATUS_LIMITS.changes)
    .map(({ meaning, ...channel }): StatusChannel => (meaning && ofOneBay ? { ...channel, meaning } : channel));
  return [
    ...steady.filter(({ meaning }) => meaning),
    ...steady.filter(({ meaning, changesS }) => !meaning && changesS.length > 0),
  ].slice(0, STATUS_LIMITS.channels);
}
