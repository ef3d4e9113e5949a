// DRAWS=2000 and SEED=n make a longer or another search.
import { describe, expect, it } from 'vitest';
import { FleetDetector } from '#apps/detector';
import type { DetectorOutput } from '#detection';
import { type FaultType, InputError, type SampleBlock, priorsFor } from '#domain';
import { Correlator, type EvidenceGroup, analyseEvent } from '#location';
import { decodeMessage, encodeMessage } from '#messaging';
import { seededRandom } from '#numerics';
import { type ScenarioEvent, recloserOperations, simulate } from '#simulation';
import { type Arrival, DAMAGES, pick } from '../support/damage.js';
import { MODEL } from '../support/known-faults.js';
import { networkOf } from '../support/models.js';
import { cut } from '../support/small-feeder.js';

const DRAWS = Number(process.env.DRAWS ?? 12);
const SEED = Number(process.env.SEED ?? 1);
const network = networkOf(MODEL);
const FAULT_AT_S = 2.713;
const BLOCKS_PER_S = 50;
const RATE_HZ = 3200;

interface Scene {
  name: string;
  blocks: SampleBlock[];
  distanceM?: number;
}

function sceneOf(name: string, events: ScenarioEvent[], distanceM?: number): Scene {
  const recorder = { rateHz: RATE_HZ, noise: 5e-4 };
  const [record] = simulate(network, {
    feederId: 'north',
    durationS: 4.6,
    frequencyHz: 50.03,
    recorder,
    events,
  }).records;
  return { name, blocks: cut(record, RATE_HZ / BLOCKS_PER_S), distanceM };
}

function faultScene(type: FaultType, offsetM: number, resistanceOhm: number, deadTimesS: number[]): Scene {
  const fault = { kind: 'fault', atS: FAULT_AT_S, site: { line: 'far', offsetM }, type, resistanceOhm } as const;
  const operations = recloserOperations({ faultAtS: FAULT_AT_S, tripAfterS: 0.15, deadTimesS, lockout: true });
  return sceneOf(`${type} with ${deadTimesS.length} reclosures`, [fault, ...operations], 8000 + offsetM);
}

const HEALTHY = sceneOf('no fault', []);
const SCENES = [
  faultScene('AG', 2000, 3, [0.5]),
  faultScene('BG', 7000, 80, []),
  faultScene('ABC', 4000, 1, [0.5]),
  HEALTHY,
];

/** What the detector and the locator make of a stream, with every message encoded on its way. */
function outcomeOf(arrivals: Arrival[]) {
  const fleet = { get: () => ({ network, monitors: [] }) as any };
  const detector = new FleetDetector(fleet, { silenceS: 15, healthIntervalS: 0.5 });
  const outputs = arrivals.flatMap((arrival): DetectorOutput[] => {
    if (arrival === 'silence') return detector.concludeSilent(Infinity);
    if (arrival === 'reload') return detector.reconfigure('north');
    try {
      return detector.push(arrival, 0, 0);
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  const correlator = new Correlator('north');
  const incidents = new Map<string, EvidenceGroup>();
  for (const output of [...outputs, ...detector.concludeSilent(Infinity)]) {
    if (output.kind !== 'capture') continue;
    for (const group of correlator.add(decodeMessage('evidence', encodeMessage('evidence', output.capture)))) {
      // Any revision that holds a fault raises an alert.
      const hasFault = group.evidence.some((item) => 'disturbance' in item && item.disturbance.nature === 'fault');
      if (hasFault || incidents.has(group.id)) incidents.set(group.id, group);
    }
  }
  const isInAlarm = outputs.some((output) => output.kind === 'health' && output.health.problem !== undefined);
  return { incidents: [...incidents.values()], isInAlarm };
}

const eventOf = (group: EvidenceGroup) =>
  analyseEvent(group, { network, modelVersion: '', priors: priorsFor({ modelQuality: 'surveyed' }) }).event;

/** Undefined when the outcome is as it should be. */
function breachOf({ distanceM }: Scene, arrivals: Arrival[]): string | undefined {
  const { incidents, isInAlarm } = outcomeOf(arrivals);
  if (distanceM === undefined) return incidents.length > 0 ? 'a fault in a healthy stream' : undefined;
  if (incidents.length === 0) return isInAlarm ? undefined : 'no incident, and no alarm';
  if (incidents.length > 1) return `${incidents.length} incidents`;
  const event = eventOf(incidents[0]);
  if (event?.kind !== 'fault') return isInAlarm ? undefined : `an event of kind ${event?.kind}`;
  const [fromM, toM] = event.location?.intervalM ?? [];
  const holdsTruth = fromM! <= distanceM && distanceM <= toM!;
  return holdsTruth || event.warnings.length > 0 || isInAlarm
    ? undefined
    : `${fromM} to ${toM} m for ${distanceM} m, with no warning`;
}

describe('a damaged stream', () => {
  it.each(SCENES)('of $name has no warning or alarm while it is whole', ({ blocks, distanceM }) => {
    const { incidents, isInAlarm } = outcomeOf(blocks);
    expect(isInAlarm).toBe(false);
    const located = { warnings: [], location: { distanceM: expect.closeTo(distanceM ?? 0, -2.5) } };
    expect(incidents.map(eventOf)).toMatchObject(distanceM === undefined ? [] : [located]);
  });

  it.each(Object.keys(DAMAGES))(
    'with %s gives one incident for a fault, and none without',
    (kind) => {
      const breaches = Array.from({ length: DRAWS }, (_, draw) => {
        const random = seededRandom(1e6 * SEED + 1e3 * draw + kind.length);
        const scene = SCENES[draw % SCENES.length];
        // Half of the draws hit the cycles around the inception, and the rest anywhere from before it to the lockout.
        const [fromS, toS] = pick(random, [
          [-0.06, 0.08],
          [-1.2, 0.9],
        ]);
        const at = Math.floor(BLOCKS_PER_S * (FAULT_AT_S + random.uniform(fromS, toS)));
        const breach = breachOf(scene, DAMAGES[kind](scene.blocks, at, random));
        return breach ? [`draw ${draw}, ${scene.name}, at block ${at}: ${breach}`] : [];
      });
      expect(breaches.flat()).toEqual([]);
    },
    600_000,
  );
});
