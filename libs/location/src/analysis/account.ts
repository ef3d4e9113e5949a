import { type FaultEvent, type TrendPoint, secondsBetween } from '#domain';
import type { FaultCase } from '../method.js';
import { type Verdict, verdictOn } from './verdict.js';

type Told = 'cause' | 'type' | 'durationS' | 'peakCurrentA';
type Always = 'kind' | 'inceptionNs' | 'selfClearing' | 'highImpedance' | 'segments' | 'warnings' | 'diagnostics';

/** What happened, as far as it can be told without locating it. */
export type Account = Pick<FaultEvent, Told | Always>;

/** The account is absent when nothing happened, as with a routine pulse into a healthy system. */
export function accountOf(faultCase: FaultCase): { account?: Account; trends: TrendPoint[] } {
  const verdict = verdictOn(faultCase);
  return { account: verdict && { ...fromVerdict(verdict), warnings: [], diagnostics: {} }, trends: [] };
}

function fromVerdict({ kind, cause, witness }: Verdict): Omit<Account, 'warnings' | 'diagnostics'> {
  const { type, inceptionNs, selfClearing, highImpedance, peakCurrentA, segments } = witness.disturbance;
  const afterFault = segments.findIndex(({ state }) => state !== 'fault');
  const endNs = (afterFault < 0 ? segments.at(-1) : segments[afterFault - 1])?.endNs;
  const durationS = endNs === undefined ? undefined : secondsBetween(inceptionNs, endNs);
  return { kind, cause, type, inceptionNs, durationS, selfClearing, highImpedance, peakCurrentA, segments };
}
