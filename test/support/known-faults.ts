// Streams with known faults on a small feeder, and the answer that each gets when nothing disturbs the service.
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type FaultEvent, type FaultType, type SampleBlock, priorsFor, sampleCount, sliceWaveform } from '#domain';
import { analyseEvent, groupEvidence } from '#location';
import { simulate } from '#simulation';
import { networkOf } from './models.js';

export const MODEL = `Set DefaultBaseFrequency=50
New Circuit.rural bus1=sub basekv=20 frequency=50 R1=0.5 X1=4 R0=0.5 X0=4
New LineCode.ohl R1=0.2 X1=0.4 R0=0.4 X0=1.4 C1=10 C0=5 units=km basefreq=50
New Line.near bus1=sub bus2=mid linecode=ohl length=8 units=km
New Line.far bus1=mid bus2=end linecode=ohl length=12 units=km
New Load.village bus1=mid kV=20 kW=600 kvar=200
New Load.town bus1=end kV=20 kW=1200 kvar=400
New Monitor.SUB element=Line.near terminal=1
New Monitor.END element=Line.far terminal=2`;

export const DETECTOR = { recloseAttempts: 0, trendIntervalS: 1 };
/** The faults are simulated on the model itself. */
export const MODEL_QUALITY = { modelQuality: 'surveyed' } as const;
export const BLOCK_S = 0.02;
export const FAULT_AT_S = 4;
const RATE_HZ = 3200;
const FAULTS: [type: FaultType, line: string, offsetM: number, toleranceM: number][] = [
  ['AG', 'near', 3000, 30],
  ['BC', 'far', 2000, 120],
  ['CG', 'far', 9000, 30],
  ['ABG', 'near', 6500, 30],
];

export interface KnownFault {
  steps(feederId: string): SampleBlock[][];
  distanceM: number;
  toleranceM: number;
  undisturbed: FaultEvent;
}

function recordsOf(index: number): SampleBlock[] {
  const [type, line, offsetM] = FAULTS[index];
  const events = [
    { kind: 'fault', atS: FAULT_AT_S, site: { line, offsetM }, type, resistanceOhm: 3 },
    { kind: 'trip', atS: FAULT_AT_S + 0.1 },
  ] as const;
  return simulate(networkOf(MODEL), {
    seed: index,
    durationS: FAULT_AT_S + 0.8,
    recorder: { rateHz: RATE_HZ },
    events: [...events],
  }).records;
}

/** One list for each 20 ms, with a block from each monitor. */
export function faultStream(feederId = 'north', records = recordsOf(0)): SampleBlock[][] {
  const size = RATE_HZ * BLOCK_S;
  return Array.from({ length: Math.floor(sampleCount(records[0]) / size) }, (_, step) =>
    records.map((record) => ({
      feederId,
      monitorId: record.monitorId,
      ...sliceWaveform(record, step * size, (step + 1) * size),
    })),
  );
}

export function knownFaults(): KnownFault[] {
  const network = networkOf(MODEL);
  return FAULTS.map(([, line, offsetM, toleranceM], index) => {
    const records = recordsOf(index);
    const captures = records.flatMap((record, at) =>
      detectInRecord(record, { ...detectorSettingsFor(network, network.monitors[at]), ...DETECTOR }),
    );
    return {
      distanceM: offsetM + (line === 'far' ? 8000 : 0),
      toleranceM,
      undisturbed: analyseEvent(groupEvidence(captures)[0], {
        network,
        modelVersion: '',
        priors: priorsFor(MODEL_QUALITY),
      }).event!,
      steps: (feederId) => faultStream(feederId, records),
    };
  });
}
