// What a record's status channels and summary add to what its waves show. They may only fill in: a signal can be
// misnamed or another bay's, so none of them undoes a fault, or a current that is seen to flow.
import {
  type Capture,
  type Disturbance,
  type RecordDetails,
  type Segment,
  type StatusChannel,
  type Waveform,
  addSeconds,
  detailsFrom,
  isOnAt,
  sampleCount,
  secondsBetween,
} from '#domain';

/** An auxiliary contact moves within about this long of the main ones. */
const CONTACT_LAG_S = 0.05;
/** Load that has flowed this long after a fault shows that the breaker did not open for it. */
const BREAKER_TIME_S = 0.1;

/** The capture with its record's details, and its course completed from them. */
export function withDetails(capture: Capture, record: Waveform): Capture {
  const { details } = record;
  if (!details || capture.medium !== 'waveform') return capture;
  const laterS = secondsBetween(record.startNs, capture.waveform.startNs);
  const waveform = { ...capture.waveform, details: detailsFrom(details, laterS) };
  const { nature, direction, segments } = capture.disturbance;
  const isOwnFault = nature === 'fault' && direction !== 'reverse' && segments.length > 0;
  return {
    ...capture,
    waveform,
    disturbance: isOwnFault ? completed(capture.disturbance, details, record) : capture.disturbance,
  };
}

function completed(disturbance: Disturbance, { status = [], summary }: RecordDetails, record: Waveform): Disturbance {
  const timeS = (timeNs: bigint): number => secondsBetween(record.startNs, timeNs);
  const [inceptionS, endS] = [timeS(disturbance.inceptionNs), sampleCount(record) / record.rateHz];
  const meaning = (wanted: StatusChannel['meaning']): StatusChannel[] => status.filter((one) => one.meaning === wanted);
  const turns = (channels: StatusChannel[], on: boolean): number[] =>
    channels.flatMap((channel) => channel.changesS.filter((changeS) => isOnAt(channel, changeS) === on));
  const openingsS = [...turns(meaning('closed'), false), ...turns(meaning('open'), true)];
  const closingsS = [...turns(meaning('closed'), true), ...turns(meaning('open'), false)];
  const segments = disturbance.segments.map((segment): Segment => ({ ...segment }));

  const closedOnto = closingsS.some((closingS) => Math.abs(closingS - inceptionS) < CONTACT_LAG_S);
  // The shot counter says it where there is one. Without it, a breaker that closes onto a fault is most often reclosing.
  if (summary?.shot === undefined ? closedOnto : summary.shot > 0) segments[0].reclose = true;

  // The last cycles of a record are too few to confirm a new state, and an unloaded line looks the same open or closed.
  let last = segments[segments.length - 1];
  const sinceS = Math.max(inceptionS, timeS(last.startNs) - CONTACT_LAG_S);
  const openedS = Math.min(...openingsS.filter((openingS) => openingS > sinceS));
  const staysOpen = openedS < Infinity && !closingsS.some((closingS) => closingS > openedS);
  if (staysOpen && last.state === 'healthy' && !last.reclose && openedS < timeS(last.startNs) + CONTACT_LAG_S) {
    last.state = 'open';
  } else if (staysOpen && last.state === 'fault' && endS - openedS < BREAKER_TIME_S) {
    last.endNs = addSeconds(record.startNs, openedS);
    segments.push((last = { state: 'open', startNs: last.endNs }));
  }

  const isTripping =
    turns(meaning('trip'), true).some((tripS) => tripS > inceptionS) || /\sT$/.test(summary?.event ?? '');
  if (meaning('lockout').some((channel) => isOnAt(channel, endS))) {
    if (last.state === 'open') last.state = 'lockout';
    else if (last.state === 'fault' && isTripping) {
      last.endNs = addSeconds(record.startNs, endS);
      segments.push({ state: 'lockout', startNs: last.endNs });
    }
  }
  const opened = segments.some(({ state }) => state === 'open' || state === 'lockout');
  return { ...disturbance, segments, selfClearing: disturbance.selfClearing && !opened };
}
