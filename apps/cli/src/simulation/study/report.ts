import { aligned } from '../../analysis/output.js';
import { bandsOf, metres, percent, summarise, type Summary } from './summary.js';
import type { StudiedFault } from './studied-faults.js';

const MOST_LISTED = 10;

function row(label: string, summary: Summary): string[] {
  const { located, faults, medianErrorM, p90ErrorM, worstErrorM, medianHalfWidthM } = summary;
  const errors = [medianErrorM, p90ErrorM, worstErrorM, medianHalfWidthM].map(metres);
  return [
    label,
    `${located} of ${faults}`,
    ...errors,
    percent(summary.withinIntervalShare),
    percent(summary.rightBranchShare),
  ];
}

function troubleOf({ failure, rightBranch, reportedLine, probability }: StudiedFault): string | undefined {
  return failure ?? (rightBranch === false ? `placed on ${reportedLine}, ${percent(probability)} sure` : undefined);
}

export function studyReport(title: string, studied: readonly StudiedFault[]): string[] {
  const bands = bandsOf(studied);
  const km = (distanceM: number): string => (distanceM / 1000).toFixed(bands[0].toM < 500 ? 3 : 1);
  const table = aligned([
    ['Distance', 'Located', 'Median error', '90 %', 'Worst', 'Interval ±', 'Within it', 'Right branch'],
    ...bands.map((band) => row(`${km(band.fromM)} to ${km(band.toM)} km`, band)),
    row('All', summarise(studied)),
  ]);
  const troubles = studied.flatMap((one) => {
    const trouble = troubleOf(one);
    const { type, resistanceOhm, offsetM, line } = one;
    return trouble === undefined
      ? []
      : [[`${type}, ${resistanceOhm.toFixed(1)} ohm, ${metres(offsetM)} along ${line}`, trouble]];
  });
  if (troubles.length === 0) return [title, '', ...table];
  const rest = troubles.length > MOST_LISTED ? [`  and ${troubles.length - MOST_LISTED} more, which --json lists`] : [];
  return [
    title,
    '',
    ...table,
    '',
    'Not placed, or on another branch:',
    ...aligned(troubles.slice(0, MOST_LISTED)),
    ...rest,
  ];
}
