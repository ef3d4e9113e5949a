// Ninety days of twenty feeders. The places are drawn from ERRORS, which the last test holds against the real locator.
import { describe, expect, it } from 'vitest';
import { type FaultEvent, type Place, UTILITY_PRIORS } from '#domain';
import { type Network, topologyOf } from '#network';
import { median, type Random, rms, seededRandom, sum } from '#numerics';
import { gatherSpots, latestStrikes, rankSpots } from '#recurrence';
import { faultableLines, perturbNetwork, placeAlong, randomType } from '#simulation';
import { faultlineJson } from '../support/command.js';
import { fixturePath, truthsOf } from '../support/records.js';
import { candidateAt, demoNetwork, locateWith, onDay, recordFault, strikeEvent } from '../support/strikes.js';

/**
 * The model error is drawn once for each place, as a share of its distance. Each strike draws the size of its noise
 * from a range, and then the noise. The contrast is how many standard deviations tell the right branch from a rival.
 */
const ERRORS = { modelShare: 0.012, noiseM: [20, 300], branchContrast: [0.3, 2] };
const DAYS = 90;
const NETWORKS = await Promise.all(['town', 'valley', 'rural'].map(demoNetwork));

function placesAt(network: Network, distanceM: number): Place[] {
  const { fromSource } = topologyOf(network);
  return faultableLines(network).flatMap(({ name, bus1, lengthM }) => {
    const offsetM = distanceM - fromSource.distanceM.get(bus1)!;
    return offsetM >= 0 && offsetM < lengthM ? [{ line: name, offsetM }] : [];
  });
}

/** A place on the feeder, and what the locator makes of each fault there: every branch at that distance is a rival. */
function siteOn(network: Network, random: Random) {
  const topology = topologyOf(network);
  const { on, ...place } = placeAlong(faultableLines(network), random.uniform());
  const type = randomType(on, random);
  const trueM = topology.distanceM(place);
  const modelM = ERRORS.modelShare * trueM;
  const biasM = modelM * random.normal();
  const contrast = random.uniform(...ERRORS.branchContrast);
  const leanings = new Map(network.lines.map(({ name }) => [name, random.normal()]));
  const isOnWay = (other: Place) =>
    topology.pathTo(place).some(({ name }) => name === other.line) || topology.pathTo(other).includes(on);

  const faultOn = (day: number, changes: Partial<FaultEvent> = {}) => {
    const noiseM = Math.exp(random.uniform(...ERRORS.noiseM.map(Math.log)));
    const seen = placesAt(network, trueM + biasM + noiseM * random.normal());
    const rivals = seen.some(isOnWay) ? seen : [place, ...seen];
    const weights = rivals.map((rival) => {
      const error = (leanings.get(rival.line)! + random.normal()) / Math.SQRT2;
      return Math.exp(contrast * (error + contrast * Number(isOnWay(rival))));
    });
    const candidates = rivals
      .map((rival, at) => candidateAt(network, rival, { noiseM, modelM, probability: weights[at] / sum(weights) }))
      .sort((a, b) => b.probability - a.probability);
    return strikeEvent(onDay(day), candidates, { type, ...changes });
  };
  return { trueM, faultOn };
}

function poissonDays(random: Random, dayOf: (expected: number) => number, endDay = DAYS): number[] {
  const days = [];
  for (let expected = 0; dayOf((expected -= Math.log(1 - random.uniform()))) < endDay;) days.push(dayOf(expected));
  return days;
}

/** Each feeder has a fault a week somewhere, daily switching and a gale. One in five has a branch that strikes steadily. */
function background(network: Network, random: Random, hasSteadySpot: boolean): FaultEvent[] {
  const galeDay = random.uniform(0, DAYS);
  const faultDays = [
    ...poissonDays(random, (n) => 7 * n),
    ...poissonDays(random, (n) => galeDay + n / 20, galeDay + 0.3),
  ];
  const steady = siteOn(network, random);
  return [
    ...faultDays.map((day) => siteOn(network, random).faultOn(day, { selfClearing: random.uniform() < 0.7 })),
    ...poissonDays(random, (n) => n).map((day) => strikeEvent(onDay(day), [], { kind: 'switching', type: undefined })),
    ...(hasSteadySpot ? poissonDays(random, (n) => 3 * n).map((day) => steady.faultOn(day)) : []),
  ];
}

describe('a worsening joint', () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])('is ranked first and warned of before it fails, alone: seed %d', (seed) => {
    const random = seededRandom(seed);
    const feeders = Array.from({ length: 20 }, (_, index) => {
      const network = NETWORKS[index % NETWORKS.length];
      return { network, events: background(network, random, index % 5 === 4) };
    });
    // It strikes once in five days at first, and twice as often every twelve, for the eight weeks before it fails.
    const sick = feeders[seed];
    const joint = siteOn(sick.network, random);
    const failureDay = random.uniform(70, DAYS);
    const dayOf = (expected: number) => failureDay - 56 + 12 * Math.log2(1 + (5 * Math.LN2 * expected) / 12);
    const strikes = poissonDays(random, dayOf, failureDay).map((day) => joint.faultOn(day));
    const failure = joint.faultOn(failureDay, { selfClearing: false });
    sick.events.push(...strikes, failure);

    const knownOn = (day: number) => {
      const spots = feeders.flatMap((feeder) => {
        const known = latestStrikes(feeder.events.filter(({ inceptionNs }) => inceptionNs < onDay(day)));
        return gatherSpots(known, feeder.network, { watchedSinceNs: onDay(0) }).map((spot) => ({ ...spot, feeder }));
      });
      return rankSpots(spots, onDay(day));
    };
    const [first] = knownOn(failureDay - 1);
    expect(feeders.indexOf(first.feeder)).toBe(seed);
    expect(first.status).toBe('warning');
    expect(Math.abs(first.location.distanceM - joint.trueM)).toBeLessThan(50 + 3 * ERRORS.modelShare * joint.trueM);
    const warned = knownOn(DAYS).filter(({ warnedNs }) => warnedNs !== undefined);
    expect(warned.map(({ id, status }) => [id, status])).toEqual([[first.id, 'failed']]);
    expect(warned[0].failures.map(({ eventId }) => eventId)).toContain(failure.id);
  });

  it('is located from waveforms about as well as the drawn errors say', () => {
    const [town] = NETWORKS;
    const real = perturbNetwork(town, UTILITY_PRIORS, 1);
    const site = { line: 'School_Park', offsetM: 600 };
    const events = [1, 2, 3, 4, 5, 6].map((seed) => {
      const arc = { resistanceOhm: 0.2 * seed, arcVolts: 1200 - 100 * seed, onWaveDeg: 50 + 10 * seed };
      return locateWith(town, recordFault(real, { site, type: 'BG', durationS: 0.004, ...arc }, seed)).event;
    });
    // The errors are those on the right branch, which one monitor cannot be sure of here.
    const places = events.map(({ candidates }) => candidates.find(({ line }) => line === site.line)!);
    const deviations = places.map(
      ({ distanceM, noiseM }) => (distanceM - 5000) / Math.hypot(noiseM!, ERRORS.modelShare * 5000),
    );
    const typicalNoiseM = median(places.map(({ noiseM }) => noiseM!));
    expect(typicalNoiseM).toBeGreaterThan(ERRORS.noiseM[0]);
    expect(typicalNoiseM).toBeLessThan(ERRORS.noiseM[1]);
    // Six unit normals have an RMS above 1.7 once in a hundred.
    expect(rms(deviations)).toBeLessThan(1.7);
    const [spot, ...others] = gatherSpots(latestStrikes(events), town);
    expect([spot.strikes.length, spot.signature, others]).toEqual([6, 'passing', []]);
    const { probability, intervalM } = spot.candidates.find(({ line }) => line === site.line)!;
    expect(probability).toBeGreaterThan(0.2);
    expect(intervalM[0]).toBeLessThan(5000);
    expect(intervalM[1]).toBeGreaterThan(5000);
  });
});

describe('faultline locate on a folder of old records', () => {
  it('reports each joint as one spot', () => {
    const { spots } = faultlineJson(
      'locate',
      '--feeder',
      fixturePath('intermittent', 'feeder.dss'),
      fixturePath('intermittent'),
    );
    expect(spots).toHaveLength(3);
    for (const { line, offset_m, type } of truthsOf('intermittent').slice(0, 3)) {
      const spot = spots.find((each: Place) => each.line === line);
      expect(spot).toMatchObject({ strikes: 4, type, status: 'active' });
      expect(Math.abs(spot.offsetM - offset_m)).toBeLessThan(25);
    }
  });
});
