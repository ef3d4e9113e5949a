import type { FaultType, ModelQuality } from '#domain';
import type { InverterResponse } from '#simulation';

export const EVENT_CHOICES = [
  'fault',
  'strike',
  'restrike',
  'capacitor',
  'load',
  'motor',
  'inrush',
  'burst',
  'reclose-burst',
  'pulse',
] as const;
export const BREAKER_CHOICES = ['trip', 'reclose', 'lockout'] as const;
export const FORMAT_CHOICES = ['comtrade', 'c37118', 'sampled-values'] as const;

export interface SimulateOptions {
  feeder: string;
  event: (typeof EVENT_CHOICES)[number];
  line?: string;
  offset?: number;
  bus?: string;
  type?: FaultType;
  resistance?: number;
  arc?: number;
  arcLag?: number;
  arcGrowth?: number;
  angle?: number;
  evolve?: FaultType;
  breaker?: (typeof BREAKER_CHOICES)[number];
  rating?: number;
  frequency?: number;
  harmonics?: [string, number][];
  loading?: number;
  motors?: [string, number][];
  inverters?: [string, InverterResponse][];
  state?: [string, number][];
  fixedTaps?: boolean;
  modelQuality?: ModelQuality;
  modelError?: boolean;
  seed: number;
  rate?: number;
  noise?: number;
  before?: number;
  after?: number;
  start?: string;
  clockError?: [string, number][];
  ctSaturation?: number;
  indicators?: string[];
  sags?: string[];
  out?: string;
  format: (typeof FORMAT_CHOICES)[number];
  frames?: number;
  url?: string;
  config?: string;
  feederId?: string;
}

export const isBurst = ({ event }: SimulateOptions): boolean => event === 'burst' || event === 'reclose-burst';
export const isLive = ({ url, config }: SimulateOptions): boolean => url !== undefined || config !== undefined;
