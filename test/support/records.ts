import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FaultType, Waveform } from '#domain';
import { loadFeederModel, loadRecords } from '#files';
import { toWaveform } from '#formats';
import type { Network } from '#network';

export type Suite = 'anywhere' | 'field' | 'harmless' | 'injection' | 'intermittent' | 'paper' | 'travelling';

/** One entry of a suite's truth.json. Only a fault has a type and a place. */
export interface Truth {
  id: string;
  kind: string;
  inception: string;
  type: FaultType;
  line: string;
  offset_m: number;
  distance_m: number;
  resistance_ohm: number;
  arc_volts: number;
  self_clearing: boolean;
}

export function fixturePath(suite: Suite, ...parts: string[]): string {
  // The demo plays the field records, and the npm package has no test folder.
  const folder = suite === 'field' ? '../../deploy/demo/recorded' : `../records/${suite}`;
  return join(fileURLToPath(new URL(folder, import.meta.url)), ...parts);
}

export function truthsOf(suite: Suite): Truth[] {
  return JSON.parse(readFileSync(fixturePath(suite, 'truth.json'), 'utf8')).cases;
}

/** By monitor name. `id` may name a folder within a case, as in `01/relay`. */
export async function loadWaveforms(suite: Suite, id: string): Promise<Record<string, Waveform>> {
  const headers = readdirSync(fixturePath(suite, id)).filter((name) => name.endsWith('.cfg'));
  const recordings = await loadRecords(headers.map((name) => fixturePath(suite, id, name)));
  return Object.fromEntries(recordings.map((recording) => [recording.station, toWaveform(recording).waveform]));
}

export async function loadCase(
  suite: Suite,
  id: string,
): Promise<{ network: Network; waveforms: Record<string, Waveform>; truth: Truth }> {
  const truth = truthsOf(suite).find((entry) => entry.id === id.split('/')[0]);
  if (!truth) throw new Error(`the ${suite} fixtures have no case ${id}`);
  const { network } = await loadFeederModel(fixturePath(suite, 'feeder.dss'));
  return { network, waveforms: await loadWaveforms(suite, id), truth };
}
