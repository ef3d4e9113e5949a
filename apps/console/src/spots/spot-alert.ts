import type { ConsoleSettings } from '#config';
import { describeFaultType, formatProbability } from '#domain';
import { formatLength } from '#network';
import type { RankedSpot } from '#recurrence';
import type { Alert } from '../alerts/alert.js';
import { intervalInWords, originInWords, placeInWords, alternativesOf, sureInWords } from '../events/event-labels.js';
import type { FeederSpot } from './spots.service.js';
import { spotViewOf } from './spot-views.js';

const ALTERNATIVES_LISTED = 3;

export function spotAlert(spot: RankedSpot<FeederSpot>, { units, mapUrl }: ConsoleSettings): Alert {
  const { rank: _withinFeeder, ...view } = spotViewOf(spot, mapUrl);
  const { id, location, type, reasons } = view;
  const { feeder } = spot;
  return {
    id,
    kind: 'weak-spot',
    severity: 'warning',
    feeder: { id: feeder.id, name: feeder.name, groups: feeder.groups },
    title: `${feeder.name}: a weak spot at ${formatLength(location.distanceM, units)} is striking more often`,
    lines: [
      `Where: ${describeFaultType(type)} on line ${location.line}, ${placeInWords(location, units)}.`,
      `How sure: ${sureInWords(location)}; search ${intervalInWords(location.intervalM, units)} ${originInWords(location)}.`,
      ...alternativesOf(view)
        .slice(0, ALTERNATIVES_LISTED)
        .map(
          (alternative) => `Or (${formatProbability(alternative.probability)}): ${placeInWords(alternative, units)}.`,
        ),
      `When raised: ${reasons.map(({ text }) => text.toLowerCase()).join('; ')}.`,
    ],
    path: `/#/spots/${id}`,
    needsAcknowledging: true,
    data: view,
  };
}
