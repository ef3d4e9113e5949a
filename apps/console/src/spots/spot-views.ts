import { formatTime, toJson } from '#domain';
import { type RankedSpot, type Strike, strikeCount } from '#recurrence';
import { placeViewOf } from '../events/place-view.js';
import type { FeederSpot } from './spots.service.js';
import type { SpotView, StrikeView } from './spot-schemas.js';

export function spotViewOf(ranked: RankedSpot<FeederSpot>, mapUrl: string): SpotView {
  const { feeder, strikes, failures, location, candidates, ...spot } = ranked;
  return {
    ...toJson(spot),
    feederId: feeder.id,
    feederName: feeder.name,
    location: placeViewOf(location, feeder.network, mapUrl),
    candidates: candidates.map((candidate) => placeViewOf(candidate, feeder.network, mapUrl)),
    strikes: strikeCount(strikes),
    firstStrike: formatTime(strikes[0].timeNs),
    lastStrike: formatTime(strikes[strikes.length - 1].timeNs),
    failures: failures.map(({ eventId, timeNs }) => ({ eventId, time: formatTime(timeNs) })),
  };
}

export function strikeViewOf(strike: Strike, spotId: string | undefined): StrikeView {
  const { eventId, timeNs, type, signature, candidates, durationS, peakCurrentA, arcVolts, energyJ } = strike;
  const measured = { durationS, peakCurrentA, arcVolts, energyJ };
  return { eventId, time: formatTime(timeNs), type, signature, candidates, ...measured, spotId };
}
