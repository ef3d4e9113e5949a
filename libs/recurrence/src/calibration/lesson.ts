import { type Calibration, type EventRecord, type Evidence, isCapture, type Place } from '#domain';
import { type AnalysisSettings, analyseEvent, faultCaseOf } from '#location';
import { topologyOf } from '#network';
import { leastBy } from '#numerics';
import { deviationM } from '../spots/branch.js';
import { isOnLine, type LinePlace } from '../spots/strike.js';
import { apartM, type Measured } from '../ways.js';

export type Scales = Pick<Calibration, 'impedanceScale' | 'groundImpedanceScale' | 'waveSpeedScale'>;

export const UNCORRECTED: Readonly<Scales> = { impedanceScale: 1, groundImpedanceScale: 1, waveSpeedScale: 1 };

/** A stored fault to learn from. Without a crew's place, it teaches only if two monitors saw it. */
export interface Lesson extends EventRecord {
  confirmed?: Place;
}

export type LessonSettings = Pick<AnalysisSettings, 'network' | 'priors'>;

/** How far beyond the reference a fault is located. */
export interface Miss {
  errorM: number;
  deviationM: number;
}

/** How well a crew states a place: half a span, or less on a short network. */
const CREW_DEVIATION = { m: 15, share: 0.01 };
/** No scale removes the errors of single lines' lengths. */
const LEAST_DEVIATION_SHARE = 0.003;

/**
 * The miss of the impedance methods as a function of the scales, or undefined for a fault that cannot teach them.
 * The locator takes up part of any error under its priors, so nothing short of locating again gives this function.
 */
export function missOf(lesson: Lesson, settings: LessonSettings): ((scales: Scales) => Miss | undefined) | undefined {
  const { confirmed } = lesson;
  const { waveforms, phasors } = faultCaseOf(lesson.evidence, settings.network, settings.priors);
  const monitors = [...new Set([...waveforms, ...phasors].map(({ monitorId }) => monitorId))];
  if (monitors.length < (confirmed ? 1 : 2)) return undefined;
  // One end alone depends most on the impedances, and travelling waves not at all.
  const power = lesson.evidence.filter(({ medium }) => medium !== 'burst' && medium !== 'pulse');
  const oneEnd = power.filter((item) => !isCapture(item) || item.monitorId === monitors[0]);
  const topology = topologyOf(settings.network);

  const locate = (evidence: Evidence[], scales: Scales): LinePlace[] => {
    const { id, feederId, revision, inceptionNs: timeNs, modelVersion } = lesson.event;
    const calibration = { ...scales, feederId, version: 0, timeNs, eventIds: [] };
    const { event } = analyseEvent({ id, feederId, revision, evidence }, { ...settings, modelVersion, calibration });
    return event?.candidates.filter(isOnLine) ?? [];
  };
  const missFrom = (reference: Measured, referenceM: number, scales: Scales): Miss | undefined => {
    const nearest = leastBy(locate(oneEnd, scales), (candidate) => apartM(candidate, reference, topology));
    const floorM = LEAST_DEVIATION_SHARE * reference.distanceM;
    if (!nearest) return undefined;
    return {
      errorM: nearest.distanceM - reference.distanceM,
      deviationM: Math.hypot(deviationM(nearest), referenceM, floorM),
    };
  };

  if (confirmed) {
    const distanceM = topology.distanceM(confirmed);
    const crewM = Math.min(CREW_DEVIATION.m, CREW_DEVIATION.share * distanceM);
    return Number.isFinite(distanceM) ? (scales) => missFrom({ ...confirmed, distanceM }, crewM, scales) : undefined;
  }
  return (scales) => {
    const twoEnded = locate(power, scales).at(0);
    return twoEnded && missFrom(twoEnded, deviationM(twoEnded), scales);
  };
}
