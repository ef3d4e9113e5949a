import { detectInRecord, detectorSettingsFor } from '#detection';
import { type Capture, type FaultEvent, type ModelPriors, type Place, UTILITY_PRIORS } from '#domain';
import { type Analysis, analyseEvent, groupEvidence } from '#location';
import { type Network, topologyOf } from '#network';
import type { SimulatedRecord } from '#simulation';

/** Waves run at 99 % of the speed of light, and the earth return disperses the ground mode. */
export const OVERHEAD = 'units=km R1=0.03 X1=0.31 R0=0.2 X0=1.0 C1=11.5 C0=7.5';
/** Waves run at 57 % of the speed of light. */
export const CABLE = 'units=km R1=0.03 X1=0.0538 R0=0.1 X0=0.0538 C1=200 C0=200 Rg=0 Xg=0';

/** A 220 kV script with a source at bus S, and at each of `infeeds`. */
export function transmissionScript(body: string, infeeds: string[] = ['R']): string {
  const source = 'basekv=220 frequency=50 R1=1 X1=20 R0=2 X0=30';
  const others = infeeds.map((bus) => `New Vsource.${bus} bus1=${bus} angle=-8 ${source}`);
  return ['Set DefaultBaseFrequency=50', `New Circuit.grid bus1=S ${source}`, ...others, body].join('\n');
}

export function capturesOf(network: Network, records: readonly SimulatedRecord[]): Capture[] {
  return records.flatMap((record) =>
    detectInRecord(record, detectorSettingsFor(network, topologyOf(network).monitor(record.monitorId)!)),
  );
}

/** Detection, correlation and location, as in the service. */
export function analyseRecords(
  network: Network,
  records: readonly SimulatedRecord[],
  { priors = UTILITY_PRIORS, method }: { priors?: ModelPriors; method?: string } = {},
): Analysis[] {
  return groupEvidence(capturesOf(network, records)).map((group) =>
    analyseEvent(group, { network, priors, method, modelVersion: 'test' }),
  );
}

export function onlyEvent(...input: Parameters<typeof analyseRecords>): FaultEvent {
  const events = analyseRecords(...input).flatMap(({ event }) => event ?? []);
  if (events.length !== 1) throw new Error(`expected one event, not ${events.length}`);
  return events[0];
}

/** Along the lines from the true place. Infinite without an answer. */
export function missM(network: Network, { location }: Pick<FaultEvent, 'location'>, truth: Place): number {
  return location?.line === undefined ? Infinity : topologyOf(network).measureFrom(truth)(location as Place);
}
