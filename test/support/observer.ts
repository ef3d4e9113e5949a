import type { BusObserver } from '#messaging';

export const QUIET: BusObserver = {
  handled() {},
  lag() {},
  deadLetter() {},
  expired() {},
  wrongKey() {},
  warning() {},
  trouble() {},
  crashed() {},
};
