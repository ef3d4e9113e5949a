import type { Network } from '#network';

export interface FeederModel {
  network: Network;
  /** What would change an answer and is assumed or not modelled. */
  warnings: string[];
  /** A hash of the network, which comments and layout do not change. */
  version: string;
}

export interface ModelFile {
  /** The same for the same file however it was reached, with `/` between folders. */
  name: string;
  bytes: Uint8Array;
}

/** Finds a file that the file `from` names. It throws an InputError for one that the model may not read. */
export type ModelFileFinder = (path: string, from: string) => ModelFile | undefined;

export const MODEL_LIMITS = {
  /** All files together, each counted as often as it is read. */
  bytes: 64 * 2 ** 20,
  fileReads: 2000,
  redirectDepth: 16,
  elements: 250_000,
  /** Property values, counting those that `like` and `BatchEdit` copy. */
  assignments: 4_000_000,
  /** Property values that are read again each time that a code is named. */
  referredValues: 20_000_000,
  /** Different arrangements of wires or cables. */
  geometries: 5000,
  conductors: 12,
} as const;
