import type { DeadLetter } from '../bus.js';

/** What the in-process bus keeps across restarts. */
export interface BusStore {
  saveState(entries: readonly { key: string; payload: Uint8Array }[]): void;
  loadState(): Uint8Array[];
  saveLetters(letters: readonly DeadLetter[]): void;
  /** Removes and returns the letters that a command has marked to be sent again. */
  takeResends(): DeadLetter[];
  close(): void;
}
