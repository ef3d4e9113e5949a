import { describeFaultType, formatProbability, formatTime, type Candidate, type FaultEvent } from '#domain';
import { describePlace, formatLength, type LengthUnits, type Network } from '#network';
import { aligned, counted } from './output.js';
import type { ReportedSpot } from './spots.js';

const LISTED_RIVALS = 4;
const LEAST_RIVAL_PROBABILITY = 0.01;

function headline(event: FaultEvent): string {
  const type = event.type ? ` ${event.type} (${describeFaultType(event.type)})` : '';
  const what = {
    fault: `${event.highImpedance ? 'High-impedance fault' : event.selfClearing ? 'Self-clearing fault' : 'Fault'}${type}`,
    upstream: `Upstream fault${type}, not on this feeder,`,
    switching: `Switching${event.cause ? ` (${event.cause})` : ''}, not a fault,`,
    islanded: 'Islanded',
  }[event.kind];
  return `${what} at ${formatTime(event.inceptionNs).slice(0, 23).replace('T', ' ')} UTC`;
}

function span([fromM, toM]: Candidate['intervalM'], units: LengthUnits): string {
  return `${formatLength(fromM, units)} to ${formatLength(toM, units)}`;
}

function placeRows(event: FaultEvent, network: Network, units: LengthUnits): string[][] {
  const { location } = event;
  const others = event.candidates.filter(
    ({ line, distanceM }) => line !== location?.line || distanceM !== location?.distanceM,
  );
  const rivals = others.filter(({ probability }) => probability >= LEAST_RIVAL_PROBABILITY);
  const rivalRows = rivals
    .slice(0, LISTED_RIVALS)
    .map((rival) => [
      location ? 'Or' : 'Perhaps',
      `${describePlace(network, rival, units).text} (${formatProbability(rival.probability)})`,
    ]);
  if (rivals.length > LISTED_RIVALS)
    rivalRows.push(['', `and ${counted(rivals.length - LISTED_RIVALS, 'less likely place')}`]);
  if (!location) return event.kind === 'fault' ? [['Where', `not located: ${event.reason}`], ...rivalRows] : [];
  const branch =
    location.line === undefined ? '' : `; ${formatProbability(location.probability)} that this is the right branch`;
  return [
    ['Where', describePlace(network, location, units).text],
    ['How sure', `search from ${span(location.intervalM, units)} (95 % interval)${branch}`],
    ...rivalRows,
  ];
}

function faultRows(event: FaultEvent): string[][] {
  const { peakCurrentA, resistanceOhm, arcVolts, durationS, segments } = event;
  const facts = [
    peakCurrentA ? `${Number(peakCurrentA.toPrecision(3))} A peak` : '',
    resistanceOhm === undefined ? '' : `${resistanceOhm.toFixed(1)} ohm`,
    arcVolts ? `arc of ${arcVolts.toFixed(0)} V` : '',
    durationS === undefined ? '' : `lasted ${(1000 * durationS).toFixed(0)} ms`,
  ].filter(Boolean);
  const stages = segments.map(
    ({ state, type, reclose }) => `${reclose ? 'reclosed, ' : ''}${state}${type ? ` ${type}` : ''}`,
  );
  return [
    ['Measured', facts.join(', ')],
    ['Course', stages.length > 1 ? stages.join(' > ') : ''],
    ['Seen by', event.monitors.join(', ')],
    ['Method', event.basis.join(', ')],
  ].filter(([, text]) => text !== '');
}

/** What an engineer would read out to a crew. */
export function crewReport(
  events: readonly FaultEvent[],
  spots: readonly ReportedSpot[],
  network: Network,
  units: LengthUnits,
): string[] {
  const paragraphs = events.map((event) => [
    headline(event),
    ...aligned([
      ...placeRows(event, network, units),
      ...faultRows(event),
      ...event.warnings.map((warning) => ['Warning', warning]),
    ]),
  ]);
  if (spots.length > 0) {
    const rows = spots.map((spot) => [
      counted(spot.strikes, 'strike'),
      `${describePlace(network, spot, units).text} (${span(spot.intervalM, units)})`,
    ]);
    paragraphs.push(['Places that struck more than once', ...aligned(rows)]);
  }
  if (!events.some(({ kind }) => kind === 'fault'))
    paragraphs.push(['No fault on this feeder was found in these records.']);
  return paragraphs.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}
