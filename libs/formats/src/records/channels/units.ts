export type Quantity = 'V' | 'I';

const UNIT =
  /^(k|к|kilo|m|м|milli)?\s*(?:(v|volts?|в|伏)|a|amps?|amperes?|а|安)(?:[ _.]?(?:pri|prim|primary|sec|peak|pk|ac))?$/i;

/** What a unit measures, and its worth in volts or amperes. */
export function parseUnit(unit: string): { quantity: Quantity; scale: number } | undefined {
  const match = UNIT.exec(unit.replace(/[[\]()]/g, '').trim());
  if (!match) return undefined;
  // No recorder means megavolts, but many write in capitals.
  const prefixed = /^[kк]/i.test(match[1] ?? '') ? 1e3 : 1e-3;
  return { quantity: match[2] ? 'V' : 'I', scale: match[1] ? prefixed : 1 };
}

/** From a channel's own scaling to primary volts or amperes. */
export function primaryScale(channel: { unit: string; toPrimary?: number }): number {
  return (parseUnit(channel.unit)?.scale ?? 1) * (channel.toPrimary ?? 1);
}
