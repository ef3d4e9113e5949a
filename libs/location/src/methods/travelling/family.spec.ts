import { describe, expect, it } from 'vitest';
import { EXACT_PRIORS } from '#domain';
import { rms, seededRandom } from '#numerics';
import { loadCase, truthsOf } from '../../../../../test/support/records.js';
import { analyseRecords, missM, onlyEvent } from '../../../../../test/support/wave-cases.js';

async function meshCase(id: string) {
  const { network, waveforms, truth } = await loadCase('travelling', id);
  const records = Object.entries(waveforms).map(([monitorId, waveform]) => ({ ...waveform, feederId: 'm', monitorId }));
  return { network, records, truth, site: { line: truth.line, offsetM: truth.offset_m } };
}

describe.each(truthsOf('travelling').map(({ id }) => id))("ngspice's meshed network, fault %s", (id) => {
  it('is placed from five monitors, also with more noise 30 dB below each channel', async () => {
    const { network, records, truth, site } = await meshCase(id);
    const event = onlyEvent(network, records, { priors: EXACT_PRIORS });
    expect(event.type).toBe(truth.type);
    expect(missM(network, event, site)).toBeLessThan(10);

    const random = seededRandom(1);
    for (const samples of records.flatMap(({ channels }) => Object.values(channels))) {
      const noise = rms(samples) * 10 ** (-30 / 20);
      samples.forEach((value, n) => (samples[n] = value + noise * random.normal()));
    }
    expect(missM(network, onlyEvent(network, records, { priors: EXACT_PRIORS }), site)).toBeLessThan(40);
  });

  it("has its distance from the ground mode's delay at one bus, with no clock", async () => {
    const { network, records, truth } = await meshCase(id);
    const own = records.filter(({ monitorId }) => monitorId.startsWith('B1'));
    const free = own.map((record) => ({ ...record, synchronised: false }));
    const { candidates } = onlyEvent(network, free, { priors: EXACT_PRIORS, method: 'tw-modal' });
    expect(Math.abs(candidates[0].distanceM - truth.distance_m)).toBeLessThan(15);
    expect(candidates.map(({ line }) => line)).toContain(truth.line);
  });
});

it('makes no event of a burst without a front, and says so', async () => {
  const { network, records } = await meshCase('01');
  const channels = { IA: new Float32Array(3000).fill(7) };
  expect(analyseRecords(network, [{ ...records[0], channels }])).toEqual([
    { trends: [], warnings: ['The burst from B1A shows no wavefront.'] },
  ]);
});
