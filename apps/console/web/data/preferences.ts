import { type LengthUnits, formatLength } from '#network';
import { session } from './api.js';
import { Store, useStore } from './store.js';

const KEY = 'faultline.preferences.v1';

export interface Preferences {
  theme?: 'light' | 'dark';
  units?: LengthUnits;
  sound?: boolean;
}

function stored(): Preferences {
  try {
    return { ...(JSON.parse(localStorage.getItem(KEY) ?? '{}') as Preferences) };
  } catch {
    return {};
  }
}

export const preferences = new Store(stored());

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
export const theme = new Store<'light' | 'dark'>('light');

function applyTheme(): void {
  const chosen = preferences.get().theme ?? (systemIsDark.matches ? 'dark' : 'light');
  document.documentElement.dataset.theme = chosen;
  theme.set(chosen);
}
applyTheme();
systemIsDark.addEventListener('change', applyTheme);

export function prefer(change: Preferences): void {
  preferences.set({ ...preferences.get(), ...change });
  applyTheme();
  localStorage.setItem(KEY, JSON.stringify(preferences.get()));
}

export interface Units {
  units: LengthUnits;
  length: (lengthM: number) => string;
  /** For fields and axes. */
  short: { label: string; metres: number };
  long: { label: string; metres: number };
}

const UNITS: Record<LengthUnits, Units> = {
  km: {
    units: 'km',
    length: (lengthM) => formatLength(lengthM, 'km'),
    short: { label: 'm', metres: 1 },
    long: { label: 'km', metres: 1000 },
  },
  miles: {
    units: 'miles',
    length: (lengthM) => formatLength(lengthM, 'miles'),
    short: { label: 'ft', metres: 0.3048 },
    long: { label: 'mi', metres: 1609.344 },
  },
};

export function useUnits(): Units {
  const current = useStore(session);
  return UNITS[useStore(preferences).units ?? (typeof current === 'object' ? current.units : 'km')] ?? UNITS.km;
}
