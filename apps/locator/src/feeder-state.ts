import type { Calibration, StateReport } from '#domain';
import { type Topics, keyOf } from '#messaging';

type Entry = Topics['state'];

/** The calibrations, switch positions and states of plant in force, as the `state` topic gives them. */
export class FeederState {
  private readonly entries = new Map<string, Map<string, Entry>>();

  isNews(entry: Entry): boolean {
    const known = this.entries.get(entry.feederId)?.get(keyOf('state', entry));
    return known === undefined || rankOf(entry) > rankOf(known);
  }

  apply(entry: Entry): void {
    if (!this.isNews(entry)) return;
    const own = this.entries.get(entry.feederId) ?? new Map<string, Entry>();
    this.entries.set(entry.feederId, own.set(keyOf('state', entry), entry));
  }

  /** Oldest first, so that of several for one key the newest is written last. */
  newsAmong(entries: readonly Entry[]): Entry[] {
    return entries.filter((entry) => this.isNews(entry)).sort((a, b) => Number(rankOf(a) - rankOf(b)));
  }

  calibrationOf(feederId: string): Calibration | undefined {
    return this.of(feederId).find((entry) => 'version' in entry);
  }

  statesOf(feederId: string): StateReport[] {
    return this.of(feederId).filter((entry) => 'medium' in entry);
  }

  private of(feederId: string): Entry[] {
    return [...(this.entries.get(feederId)?.values() ?? [])];
  }
}

function rankOf(entry: Entry): bigint {
  return 'version' in entry ? BigInt(entry.version) : entry.timeNs;
}
