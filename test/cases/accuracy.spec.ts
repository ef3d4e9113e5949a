import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Candidate } from '#domain';
import { topologyOf } from '#network';
import { loadAccuracyCase } from '../support/accuracy-case.js';

const FOLDER = join(import.meta.dirname, 'accuracy');

describe.each(readdirSync(FOLDER))('%s', async (name) => {
  const { network, faults, expected, eventsOf } = await loadAccuracyCase(join(FOLDER, name));
  const topology = topologyOf(network);

  it.each([...new Set([...faults, ...Object.keys(expected)])])('places %s', async (fault) => {
    const truth = expected[fault];
    const events = await eventsOf(fault);
    expect(events).toMatchObject([{ kind: 'fault', type: truth.type, location: { line: expect.any(String) } }]);
    const [{ location, candidates, monitors }] = events;

    // Along the lines, so that the right distance on the wrong branch is a miss.
    const errorM = ({ line, offsetM }: Candidate) => topology.measureFrom(truth)({ line: line!, offsetM: offsetM! });
    const found = truth.amongCandidates ? candidates.toSorted((a, b) => errorM(a) - errorM(b))[0] : location!;
    expect(errorM(found), 'metres from the true place').toBeLessThanOrEqual(truth.toleranceM);
    expect(found.probability).toBeGreaterThanOrEqual(truth.leastProbability);
    if (truth.monitors) expect(monitors.toSorted()).toEqual(truth.monitors);
    if (truth.withinInterval) {
      expect(found.intervalM[0]).toBeLessThanOrEqual(topology.distanceM(truth));
      expect(found.intervalM[1]).toBeGreaterThanOrEqual(topology.distanceM(truth));
    }
  });
});
