import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ChannelName, type SwitchReport, type Waveform, addSeconds } from '#domain';
import { type PmuConfiguration, encodePmuData, writeComtrade } from '#formats';
import { withSwitches } from '#network';
import { phasorFrames, simulate } from '#simulation';
import { SOME_SECOND_NS } from './captures.js';
import { FORKED_FEEDER } from './gateway.js';
import { networkOf } from './models.js';

/** What the head of the forked feeder sees at 4800 Hz of a fault 3 km along its east branch, 6 km out. */
export function simulateEastFault(
  afterS = 0,
  switches: Pick<SwitchReport, 'line' | 'closed'>[] = [],
  model = FORKED_FEEDER,
) {
  const network = withSwitches(networkOf(model), switches as SwitchReport[]);
  const { records, faults } = simulate(network, {
    startNs: addSeconds(SOME_SECOND_NS, afterS),
    durationS: 1.6,
    events: [
      { kind: 'fault', atS: 0.9, site: { line: 'east', offsetM: 3000 }, type: 'BG', resistanceOhm: 2 },
      { kind: 'trip', atS: 1.05 },
    ],
    recorder: { rateHz: 4800, cutoffHz: 1500, noise: 0.002 },
  });
  return { record: records[0], records, inceptionNs: faults[0].inceptionNs };
}

export function pmuFramesOf(record: Parameters<typeof phasorFrames>[0], configuration: PmuConfiguration): Uint8Array[] {
  const [{ nominalHz, phasors: channels }] = configuration.pmus;
  return phasorFrames(record, nominalHz, configuration.framesPerS).map(({ timeNs, frequencyHz, phasors }) =>
    encodePmuData(configuration, timeNs, [
      { frequencyHz, phasors: channels.map(({ name }) => phasors[name as ChannelName]!) },
    ]),
  );
}

export function dropRecord(folder: string, stem: string, waveform: Waveform, station = 'MILL 12KV'): void {
  const files = writeComtrade(waveform, { station, nominalHz: 60 });
  for (const [extension, content] of Object.entries(files))
    writeFileSync(join(folder, `${stem}.${extension}`), content);
}
