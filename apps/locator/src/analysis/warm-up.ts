import { detectInRecord, detectorSettingsFor } from '#detection';
import { type EvidenceGroup, groupEvidence } from '#location';
import { type Network, topologyOf } from '#network';
import { seededRandom } from '#numerics';
import { faultableLines, placeAlong, randomType, simulate } from '#simulation';

const SAMPLES_PER_CYCLE = 256;
const CYCLES_BEFORE = 4;
/** As in a stream's first capture, and in a later one that holds the clearing. */
const CYCLES_AFTER = [2, 8];
const FAULT_CYCLES = 5;
const NOISE = 3e-4;

/** A simulated fault, another for each turn. The compiler's optimisations last only if the records resemble real ones. */
export function warmUpEvents(network: Network, turn: number): EvidenceGroup[] {
  const random = seededRandom(turn + 1);
  const cycleS = 1 / network.frequencyHz;
  const { on, ...site } = placeAlong(faultableLines(network), random.uniform());
  const strike = { atS: CYCLES_BEFORE * cycleS, durationS: FAULT_CYCLES * cycleS, onWaveDeg: random.uniform(30, 150) };
  const { records } = simulate(network, {
    durationS: (CYCLES_BEFORE + CYCLES_AFTER[turn % CYCLES_AFTER.length] + 0.5) * cycleS,
    events: [{ kind: 'fault', site, type: randomType(on, random), resistanceOhm: random.uniform(1, 10), ...strike }],
    recorder: { rateHz: SAMPLES_PER_CYCLE / cycleS, noise: NOISE },
    stepS: cycleS / SAMPLES_PER_CYCLE,
  });
  return groupEvidence(
    records.flatMap((record) =>
      detectInRecord(record, detectorSettingsFor(network, topologyOf(network).monitor(record.monitorId)!)),
    ),
  );
}
