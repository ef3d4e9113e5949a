import type { RelaySummary, StatusChannel } from '#domain';

/** A file's content with the name that messages call it by. The name is never used to reach a disk. */
export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

export interface AnalogChannel {
  /** What a channel map calls it: the cfg's own number, or the position after a CSV's time column. */
  number: number;
  /** In a CSV, counting every column from 1. */
  column?: number;
  name: string;
  phase: string;
  circuit: string;
  unit: string;
  /** In the file's own scaling (a*x+b). NaN marks a missing sample. */
  values: Float64Array;
  /** The instrument transformer's ratio when the values are secondary, and otherwise 1. */
  toPrimary: number;
  /** How long after each sample's time this channel was sampled. */
  skewS: number;
}

/** A recorder's file as it stands, before any channel has been given a meaning. */
export interface Recording {
  /** The file that it came from. */
  name: string;
  station: string;
  /** Other names that the file gives the place, such as an SEL relay's terminal identifier. */
  otherStations?: string[];
  device: string;
  startNs: bigint;
  /** How far ahead of UTC the file's times are, where it says. */
  utcOffsetS?: number;
  /** True only when the file says that its clock was good. */
  synchronised: boolean;
  /** The file has a date, but does not say how good its clock was. */
  clockUnstated?: boolean;
  /** As the header states it, which may be wrong. */
  nominalHz?: number;
  /** Of each sample, from `startNs`. Ascending, but not always evenly. */
  timesS: Float64Array;
  analog: AnalogChannel[];
  /** The maker divides the values by √2. */
  rmsScaled?: boolean;
  statusNames: string[];
  /** In the order of `statusNames`, with the changes counted from `startNs`. */
  status?: StatusChannel[];
  summary?: RelaySummary;
  /** Each names the file. */
  warnings: string[];
}

export const RECORD_LIMITS = {
  /** Of one file, and of all that one zip unpacks to. */
  bytes: 256 * 2 ** 20,
  /** Samples times analog channels. */
  values: 32_000_000,
  samples: 8_000_000,
  channels: 10_000,
  zipEntries: 2000,
  zipDepth: 2,
} as const;

/** A file's name without its folder and extension, which stands in for a station's name. */
export function fileStem(name: string): string {
  return name.replace(/^.*[/\\]|\.[a-z]+$/gi, '');
}
