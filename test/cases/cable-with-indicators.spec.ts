import { describe, expect, it } from 'vitest';
import { EXACT_PRIORS, UTILITY_PRIORS } from '#domain';
import { loadFeederModel } from '#files';
import { topologyOf } from '#network';
import { perturbNetwork, simulate } from '#simulation';
import { observe } from '../../apps/cli/src/simulation/observe.js';
import { fixturePath } from '../support/records.js';

const LENGTH_M = 18_000;
const { network } = await loadFeederModel(fixturePath('intermittent', 'feeder.dss'));

describe('a branched cable feeder with indicators on its laterals, at 32 samples a cycle', () => {
  it.each([
    ['C1_2', 900, 'AG', 10, 1.1],
    ['C3_4', 700, 'BG', 0.1, 0.3],
    ['C3_10', 700, 'CG', 5, 0.7],
    ['C10_11', 500, 'AG', 10, 0.4],
    ['C5_12', 466, 'AG', 1, 0.8],
    ['C5_6', 1100, 'CG', 10, 1.2],
    ['C12_13', 300, 'BG', 2, 0.9],
    ['C8_9', 1200, 'AG', 10, 0.5],
    ['C14_15', 800, 'BG', 7, 1],
  ] as const)(
    'gives one place, within a hundredth of the length, for %s at %d m, %s through %d ohm',
    (line, offsetM, type, resistanceOhm, loading) => {
      const site = { line, offsetM };
      const loaded = perturbNetwork(network, { ...EXACT_PRIORS, load: UTILITY_PRIORS.load }, offsetM);
      const simulation = simulate(loaded, {
        durationS: 0.24,
        events: [{ kind: 'fault', atS: 0.1 + offsetM * 1e-5, site, type, resistanceOhm }],
        loading,
        recorder: { rateHz: 32 * network.frequencyHz },
        indicators: ['C3_10', 'C5_12', 'C7_14'],
      });
      const events = observe(simulation, { network, priors: UTILITY_PRIORS });
      expect(events).toMatchObject([{ kind: 'fault', type }]);
      const found = events[0].location!;
      expect(topologyOf(network).measureFrom(site)({ line: found.line!, offsetM: found.offsetM! })).toBeLessThan(
        0.01 * LENGTH_M,
      );
      expect(found.probability).toBeGreaterThan(0.8);
    },
  );
});
