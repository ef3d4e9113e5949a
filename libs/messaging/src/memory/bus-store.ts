import type { DeadLetter } from '../bus.js';

export interface JournalEntry {
  timeMs: number;
  payload: Uint8Array;
}

/** What the in-process bus keeps across restarts. */
export interface BusStore {
  saveState(entries: readonly { key: string; payload: Uint8Array }[]): void;
  loadState(): Uint8Array[];
  appendJournal(entries: readonly JournalEntry[]): void;
  /** Oldest first. */
  loadJournal(): (JournalEntry & { handled: number })[];
  /** Marks every entry as handled, and deletes those before a time. */
  settleJournal(beforeMs: number): void;
  saveLetters(letters: readonly DeadLetter[]): void;
  /** Removes and returns the letters that a command has marked to be sent again. */
  takeResends(): DeadLetter[];
  close(): void;
}
