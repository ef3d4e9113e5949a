import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ConsoleModule } from '#apps/console';
import { parseConfig } from '#config';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type EventRecord, UTILITY_PRIORS, addSeconds } from '#domain';
import { analyseEvent, groupEvidence } from '#location';
import type { Bus } from '#messaging';
import { median, sum } from '#numerics';
import { BUS, type Feeder, Fleet, startService } from '#runtime';
import { processFolder, until } from '../../support/processes.js';
import { faultScenes, feederIdOf, fleetOf, recordOf } from '../feeder.js';
import { type Figures, cpuS, ensure, liveMb } from '../part.js';

const FEEDERS = 100;
const MANY = 2000;
const BATCH = 100;
const QUERIES = 9;

function locatedFault({ network, modelVersion }: Feeder): EventRecord {
  const record = recordOf(2, faultScenes(1)[0]);
  const [group] = groupEvidence(detectInRecord(record, detectorSettingsFor(network, network.monitors[0])));
  const { event } = analyseEvent(group, { network, modelVersion, priors: UTILITY_PRIORS });
  ensure(event?.location, 'the fault was not located');
  return { event, evidence: group.evidence };
}

/** Fills a console with copies of one located fault, waveform and all, on many feeders and an hour apart. */
export default async function measure(): Promise<Figures> {
  const data = processFolder();
  const settings = { data, http: { port: 0 }, log: { level: 'error' }, feeders: fleetOf(FEEDERS) } as const;
  const service = await startService(parseConfig(settings, { environment: {} }), [ConsoleModule]);
  const { event, evidence } = locatedFault(service.app.get(Fleet).get(feederIdOf(0)));
  const copyOf = (index: number): EventRecord => {
    const inceptionNs = addSeconds(event.inceptionNs, 3600 * index);
    return { event: { ...event, id: `event-${index}`, feederId: feederIdOf(index % FEEDERS), inceptionNs }, evidence };
  };
  const newestPage = async () => (await (await fetch(`${service.url}/api/v1/events`)).json()) as any;
  let [stored, storingS] = [0, 0];

  async function fillTo(count: number) {
    const startS = cpuS();
    while (stored < count) {
      const batch = Array.from({ length: BATCH }, () => copyOf(stored++));
      await service.app.get<Bus>(BUS).publish('events', batch);
    }
    await until('the last event', async () => (await newestPage()).events[0]?.id === `event-${count - 1}`);
    storingS += cpuS() - startS;
    const pagesMs: number[] = [];
    while (pagesMs.length < QUERIES) {
      const startMs = performance.now();
      await newestPage();
      pagesMs.push(performance.now() - startMs);
    }
    const diskMb = sum(readdirSync(data).map((file) => statSync(join(data, file)).size)) / 1e6;
    return { storingS, pageMs: median(pagesMs), heldMb: liveMb(), diskMb };
  }

  try {
    const [few, many] = [await fillTo(MANY / 10), await fillTo(MANY)];
    return {
      storeEventCpuMs: (1000 * many.storingS) / MANY,
      storedEventMb: many.diskMb / MANY,
      eventPageMs: many.pageMs,
      tenfoldEventsTime: many.storingS / few.storingS,
      tenfoldEventsPageTime: many.pageMs / few.pageMs,
      tenfoldEventsMemory: many.heldMb / few.heldMb,
    };
  } finally {
    await service.close();
  }
}
