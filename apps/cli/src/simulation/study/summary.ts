import { mean, median, quantile } from '#numerics';
import type { StudiedFault } from './studied-faults.js';

/** Errors and shares are over the faults that were located, and absent when none was. */
export interface Summary {
  faults: number;
  located: number;
  medianErrorM?: number;
  p90ErrorM?: number;
  worstErrorM?: number;
  medianHalfWidthM?: number;
  rightBranchShare?: number;
  withinIntervalShare?: number;
}

export interface Band extends Summary {
  fromM: number;
  toM: number;
}

const MOST_BANDS = 8;
const FAULTS_PER_BAND = 8;

function shareOf(flags: readonly (boolean | undefined)[]): number | undefined {
  const known = flags.flatMap((flag) => (flag === undefined ? [] : [Number(flag)]));
  return known.length > 0 ? mean(known) : undefined;
}

export function summarise(studied: readonly StudiedFault[]): Summary {
  const errorsM = studied.flatMap(({ errorM }) => (errorM === undefined ? [] : [Math.abs(errorM)]));
  const counts = { faults: studied.length, located: errorsM.length };
  if (errorsM.length === 0) return counts;
  return {
    ...counts,
    medianErrorM: median(errorsM),
    p90ErrorM: quantile(errorsM, 0.9),
    worstErrorM: quantile(errorsM, 1),
    medianHalfWidthM: median(studied.flatMap(({ halfWidthM }) => halfWidthM ?? [])),
    rightBranchShare: shareOf(studied.map(({ rightBranch }) => rightBranch)),
    withinIntervalShare: shareOf(studied.map(({ withinInterval }) => withinInterval)),
  };
}

/** Equal stretches of distance from the source. */
export function bandsOf(studied: readonly StudiedFault[]): Band[] {
  const count = Math.min(MOST_BANDS, Math.ceil(studied.length / FAULTS_PER_BAND));
  const widthM = Math.max(...studied.map(({ distanceM }) => distanceM)) / count;
  return Array.from({ length: count }, (_, index) => ({
    fromM: index * widthM,
    toM: (index + 1) * widthM,
    ...summarise(studied.filter(({ distanceM }) => Math.min(count - 1, Math.floor(distanceM / widthM)) === index)),
  })).filter(({ faults }) => faults > 0);
}

export function metres(value: number | undefined): string {
  return value === undefined ? '-' : `${value.toFixed(value < 9.95 ? 1 : 0)} m`;
}

/** 100 only when nothing is missing. */
export function percent(share: number | undefined): string {
  if (share === undefined) return '-';
  return `${Math.min(Math.round(100 * share), share < 1 ? 99 : 100)} %`;
}
