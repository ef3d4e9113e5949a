// Faults for the specs of weak spots and calibration: written down, or simulated and located by the real code.
import { fileURLToPath } from 'node:url';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { addSeconds, type Candidate, type EventRecord, type FaultEvent, type Place, UTILITY_PRIORS } from '#domain';
import { loadFeederModel } from '#files';
import { analyseEvent, groupEvidence } from '#location';
import { type Network, topologyOf } from '#network';
import type { Scales } from '#recurrence';
import { DEFAULT_START_NS, type Fault, simulate } from '#simulation';

export const demoModel = (name: string): string =>
  fileURLToPath(new URL(`../../deploy/demo/${name}.dss`, import.meta.url));

export const demoNetwork = async (name: string): Promise<Network> => (await loadFeederModel(demoModel(name))).network;

export const onDay = (day: number, startNs = DEFAULT_START_NS): bigint => addSeconds(startNs, day * 86_400);

export function candidateAt(network: Network, place: Place, { noiseM = 20, modelM = 20, probability = 1 } = {}) {
  const distanceM = topologyOf(network).distanceM(place);
  const reachM = 1.96 * Math.hypot(noiseM, modelM);
  const intervalM: [number, number] = [distanceM - reachM, distanceM + reachM];
  return { ...place, distanceM, intervalM, probability, noiseM };
}

export function strikeEvent(timeNs: bigint, candidates: Candidate[], changes: Partial<FaultEvent> = {}): FaultEvent {
  return {
    id: `strike-${timeNs}`,
    feederId: 'town',
    revision: 0,
    kind: 'fault',
    type: 'BG',
    inceptionNs: timeNs,
    selfClearing: true,
    highImpedance: false,
    location: candidates[0],
    candidates,
    basis: [],
    estimates: [],
    segments: [],
    monitors: [],
    warnings: [],
    modelVersion: 'test',
    diagnostics: {},
    ...changes,
  };
}

/** What the first `monitors` of the real network record of a fault, as the detector hands it on. */
export function recordFault(real: Network, fault: Omit<Fault, 'kind' | 'atS'>, seed: number, monitors = 1) {
  const { records } = simulate(real, {
    startNs: onDay(seed),
    durationS: 0.12,
    events: [{ kind: 'fault', atS: 0.06, onWaveDeg: 70, ...fault }],
    recorder: { rateHz: 64 * real.frequencyHz },
    seed,
  });
  const captures = records
    .slice(0, monitors)
    .flatMap((record, index) => detectInRecord(record, detectorSettingsFor(real, real.monitors[index])));
  return groupEvidence(captures)[0];
}

export function locateWith(network: Network, group: ReturnType<typeof recordFault>, scales?: Scales): EventRecord {
  const calibration = scales && { ...scales, feederId: group.feederId, version: 1, timeNs: 0n, eventIds: [] };
  const { event } = analyseEvent(group, { network, modelVersion: 'test', priors: UTILITY_PRIORS, calibration });
  return { event: event!, evidence: group.evidence };
}
