/** The ways to tell that an earth fault lies ahead of a bay, on an isolated or coil-earthed network. */
export const FEEDER_CRITERIA = ['qu', 'wattmetric', 'admittance'] as const;
export type FeederCriterion = (typeof FEEDER_CRITERIA)[number];

/** What one monitor tells of a fault that shifted the neutral. */
export interface EarthFaultReading {
  /** How often it struck. More than once is a restriking fault. */
  strikes: number;
  /** How long the first strike's charging transient lasted, which is the part that tells the place. */
  chargingS?: number;
  /** Each margin is in multiples of its criterion's error: above 1 the fault is ahead, and below -1 it is not. */
  criteria: { name: FeederCriterion; margin: number }[];
  /** The reactance of the coils behind the monitor, and its standard deviation. */
  coilOhm?: number;
  coilSdOhm?: number;
}

/** The feeder of a busbar that an earth fault is on. It is known even where the place is not. */
export interface FaultedFeeder {
  monitor: string;
  /** The feeder's first line. */
  line: string;
  /** Those that point to it. */
  criteria: FeederCriterion[];
  /** The monitors of the other bays that it was compared with. */
  otherBays: string[];
}

/** The transient decides where it can, as the steady criteria rest on a few degrees of angle. */
export function feederMargin({ criteria }: Pick<EarthFaultReading, 'criteria'>): number {
  const transient = criteria.find(({ name }) => name === 'qu')?.margin ?? 0;
  const best = Math.max(transient, ...criteria.map(({ margin }) => margin));
  return transient < -1 ? transient : best;
}

/** For example "bay BAY2, from line B1 (by qu, wattmetric; not BAY1, BAY3)". */
export function describeFaultedFeeder({ monitor, line, criteria, otherBays }: FaultedFeeder): string {
  const others = otherBays.length > 0 ? `; not ${otherBays.join(', ')}` : '';
  return `bay ${monitor}, from line ${line} (by ${criteria.join(', ')}${others})`;
}
