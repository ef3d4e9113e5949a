import type { BusObserver } from '#messaging';

export const QUIET: BusObserver = { handled() {}, lag() {}, deadLetter() {}, trouble() {}, crashed() {} };
