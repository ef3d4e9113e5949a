import { type SampleBlock, UTILITY_PRIORS } from '#domain';
import { loadFeederModel } from '#files';
import { analyseEvent, groupEvidence } from '#location';
import { decodeMessage, encodeMessage } from '#messaging';
import { median } from '#numerics';
import { simulateBurst } from '#simulation';
import { fixturePath } from '../../support/records.js';
import { capturesOf, missM } from '../../support/wave-cases.js';
import { type Figures, cpuS, ensure } from '../part.js';

const ROUNDS = 15;
const FAULT = { atS: 0.007, site: { line: 'L1_5', offsetM: 2200 }, type: 'BG', resistanceOhm: 20 } as const;

/** Bursts of 10 ms at 10 MHz in six channels, from their bytes to the event: one monitor's alone, then all five. */
export default async function measure(): Promise<Figures> {
  const { network, version: modelVersion } = await loadFeederModel(fixturePath('travelling', 'feeder.dss'));
  const { records } = simulateBurst(network, { fault: FAULT, durationS: 0.01, recorder: { rateHz: 1e7 } });
  const messages = records.map((record) => encodeMessage('samples', record));
  const time = (sent: Uint8Array[]): number => {
    const startS = cpuS();
    const captures = capturesOf(
      network,
      sent.map((bytes) => decodeMessage('samples', bytes) as SampleBlock),
    );
    const evidence = captures.map((capture) => decodeMessage('evidence', encodeMessage('evidence', capture)));
    const { event } = analyseEvent(groupEvidence(evidence)[0], { network, modelVersion, priors: UTILITY_PRIORS });
    const cpuMs = 1000 * (cpuS() - startS);
    ensure(event && missM(network, event, FAULT.site) < 150, `the bursts of ${sent.length} monitors were not located`);
    return cpuMs;
  };
  const medianMs = (sent: Uint8Array[]): number => median(Array.from({ length: ROUNDS }, () => time(sent)));
  return {
    burstFirstCpuMs: time(messages.slice(1, 2)),
    burstCpuMsP50: medianMs(messages.slice(1, 2)),
    fiveBurstsCpuMsP50: medianMs(messages),
  };
}
