// Faults as relays file them: a short COMTRADE record for each shot and monitor, on clocks that may be wrong.
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type Capture, type SampleBlock, addSeconds, sliceWaveform } from '#domain';
import { type NamedBytes, readRecords, waveformForMonitor, writeComtrade } from '#formats';
import { type Fault, type ScenarioEvent, simulate } from '#simulation';
import { MODEL } from './known-faults.js';
import { networkOf } from './models.js';

/** The feeder of `MODEL`, with its second monitor at a recloser in the middle. */
export const RECLOSER_MODEL = MODEL.replace(
  'Monitor.END element=Line.far terminal=2',
  'Monitor.R2 element=Line.far terminal=1',
);
export const recloserNetwork = networkOf(RECLOSER_MODEL);
const RATE_HZ = 1600;

/** The records of SUB and R2. The fault is 12 km out and begins at 0.1 s, unless `fault` says otherwise. */
export function simulateFault(fault: Partial<Fault> = {}, events: ScenarioEvent[] = [{ kind: 'trip', atS: 0.2 }]) {
  const site = { line: 'far', offsetM: 4000 };
  return simulate(recloserNetwork, {
    feederId: 'north',
    durationS: Math.max(...events.map(({ atS }) => atS)) + 0.2,
    recorder: { rateHz: RATE_HZ },
    events: [{ kind: 'fault', atS: 0.1, site, type: 'AG', resistanceOhm: 3, ...fault }, ...events],
  });
}

export interface Filing {
  /** The 0.3 s that the file holds begin here. */
  fromS?: number;
  /** Added to its times. */
  laterS?: number;
  synchronised?: boolean;
  station?: string;
  /** Keeps one sample in so many. At 4 the record is too coarse for the fit, and quick to locate. */
  thinning?: number;
}

export function fileOf(record: SampleBlock, filing: Filing = {}): NamedBytes[] {
  const { fromS = 0, laterS = 0, synchronised = true, station = record.monitorId, thinning = 1 } = filing;
  const from = Math.round(fromS * RATE_HZ);
  const part = sliceWaveform(record, from, from + 0.3 * RATE_HZ);
  const thinned = Object.entries(part.channels).map(([name, values]) => [
    name,
    values.filter((_, n) => n % thinning === 0),
  ]);
  const timing = { startNs: addSeconds(part.startNs, laterS), rateHz: RATE_HZ / thinning, synchronised };
  const waveform = { ...timing, channels: Object.fromEntries(thinned) };
  const { cfg, dat } = writeComtrade(waveform, { station, nominalHz: 50 });
  return Object.entries({ cfg, dat }).map(([type, content]) => ({
    name: `${station}-${fromS + laterS}.${type}`,
    bytes: Buffer.from(content),
  }));
}

export function capturesOf(files: NamedBytes[], monitorId?: string): Capture[] {
  return readRecords(files).recordings.flatMap((recording) => {
    const { monitor, waveform } = waveformForMonitor(recording, recloserNetwork, { monitor: monitorId });
    const settings = detectorSettingsFor(recloserNetwork, monitor);
    return detectInRecord({ feederId: 'north', monitorId: monitor.name, ...waveform }, settings);
  });
}
