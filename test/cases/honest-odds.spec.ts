import { expect, it } from 'vitest';
import { TYPICAL_PRIORS } from '#domain';
import { mean, median } from '#numerics';
import { ERROR_RANGES } from '#simulation';
import { studyFaults } from '../../apps/cli/src/simulation/study/studied-faults.js';
import { bushyFeeder } from '../support/bushy-feeder.js';
import { networkOf } from '../support/models.js';

const FAULTS = 60;

// The errors are bounded, biased and now and then gross, and the arcs, motors and inverter follow the simulator's own
// equations. The locator has only its priors. Every second lateral has an indicator, so that some places can be sure.
it("states true intervals and odds on a bushy feeder whose errors are not the priors'", { timeout: 600_000 }, () => {
  const network = networkOf(bushyFeeder(1));
  expect(network.buses.length).toBeGreaterThan(100);
  const indicators = network.lines
    .flatMap(({ name }) => (name.startsWith('tap') ? name : []))
    .filter((_, k) => k % 2 === 0);
  const settings = {
    network,
    priors: TYPICAL_PRIORS,
    errors: ERROR_RANGES.typical,
    highestOhm: 20,
    rateHz: 3840,
    indicators,
  };
  const faults = [...studyFaults({ ...settings, faults: FAULTS, seed: 1 })];

  expect(faults.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  const heldShare = (among: typeof faults) => mean(among.map(({ withinInterval }) => Number(withinInterval)));
  expect(heldShare(faults)).toBeGreaterThanOrEqual(0.9);
  const sure = faults.filter(({ probability = 0 }) => probability >= 0.9);
  expect(mean(sure.map(({ rightBranch }) => Number(rightBranch)))).toBeGreaterThanOrEqual(0.9);
  // Wide intervals and low odds would be true too, and of no use.
  expect(sure.length).toBeGreaterThanOrEqual(FAULTS / 5);
  expect(median(faults.map(({ halfWidthM = Infinity, distanceM }) => halfWidthM / distanceM))).toBeLessThan(0.1);
});
