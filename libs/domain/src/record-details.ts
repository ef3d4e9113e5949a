/** Of the status channels that go with a waveform, and of the changes of each. */
export const STATUS_LIMITS = { channels: 32, changes: 200 } as const;

/** A status (digital) channel of a record. */
export interface StatusChannel {
  name: string;
  /** What its being on says, where the name tells. `closed` and `open` are the breaker's position. */
  meaning?: 'trip' | 'closed' | 'open' | 'lockout';
  /** Its state before the first change. */
  initial: boolean;
  /** When it changed, ascending, from the waveform's `startNs`. A change may lie outside the samples. */
  changesS: number[];
}

/** What a relay itself reported of an event. */
export interface RelaySummary {
  /** In the relay's words, such as `AG T`. */
  event?: string;
  /** How many reclosures came before: 0 for the first trip. */
  shot?: number;
  /** Primary RMS amperes during the fault, by channel: `IA`, `IB`, `IC` and `IN`. */
  currentsA: Partial<Record<'IA' | 'IB' | 'IC' | 'IN', number>>;
  /** The relay's own distance, in the unknown unit of its line-length setting. */
  location?: number;
}

/** An `archive` was marked as one. A `backlog` is a flood of old records that was not. */
export const HISTORY_KINDS = ['archive', 'backlog'] as const;
export type HistoryKind = (typeof HISTORY_KINDS)[number];

/** Which file a waveform was read from, and how. */
export interface RecordSource {
  name: string;
  /** From the file's values and clock reading. Its name, station, zone and channel map make no difference. */
  recordId: string;
  /** From the samples that were taken out of it, and their start in UTC. */
  samplesId: string;
  /** The file has no date, so its times say nothing of which event it shows. */
  undated?: boolean;
  /** Its faults are located, but open no incident. */
  history?: HistoryKind;
}

/** What the file of a relay or recorder tells besides its samples. */
export interface RecordDetails {
  /** The samples have passed a relay's one-cycle filter, so they show the power frequency alone, up to a cycle late. */
  filtered?: boolean;
  /** The file's own rate, where its samples were too few for detection and more were interpolated. */
  recordedRateHz?: number;
  /** The values are in per unit of an unknown base. Their times, signs and shapes hold; their sizes do not. */
  perUnit?: boolean;
  /** The file does not say how good its clock was. */
  clockUnstated?: boolean;
  status?: StatusChannel[];
  summary?: RelaySummary;
  source?: RecordSource;
}

/** The same details, for a waveform that starts this much later. */
export function detailsFrom(details: RecordDetails, laterS: number): RecordDetails {
  if (!details.status) return details;
  const status = details.status.map((channel) => ({
    ...channel,
    changesS: channel.changesS.map((timeS) => timeS - laterS),
  }));
  return { ...details, status };
}

export function isOnAt({ initial, changesS }: StatusChannel, timeS: number): boolean {
  return initial !== (changesS.filter((changeS) => changeS <= timeS).length % 2 === 1);
}

/** Whether the samples hold anything above the power frequency. */
export function showsTransients({ details }: { details?: RecordDetails }): boolean {
  return !details?.filtered && details?.recordedRateHz === undefined;
}

/** As in "AG T, shot 1, IA 2320 A, IN 2160 A". */
export function describeSummary({ event, shot, currentsA }: RelaySummary): string {
  const currents = Object.entries(currentsA).map(([name, amps]) => `${name} ${Math.round(amps)} A`);
  return [event, shot === undefined ? '' : `shot ${shot}`, ...currents].filter(Boolean).join(', ');
}

/** Chosen: how far a relay's clock may have drifted, apart from a wrong zone. */
export const MOST_CLOCK_DRIFT_S = 600;
