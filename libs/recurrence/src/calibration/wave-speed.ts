import { faultCaseOf, waveSpeedScaleFrom } from '#location';
import type { Lesson, LessonSettings } from './lesson.js';
import { type Reading, type ReadingVerdict, robustFit } from './robust-fit.js';

const PRIOR = 0.03;
/** Sag and the crew's place limit what one fault can say, however sharp its wavefronts. */
const LEAST_UNCERTAINTY = 0.002;

/** The wave speed that confirmed faults agree on. One that does not show the speed has no verdict. */
export function fitWaveSpeed(
  lessons: readonly Lesson[],
  { network, priors }: LessonSettings,
): { waveSpeedScale: number; verdicts: (ReadingVerdict | undefined)[] } {
  const readings = lessons.map(({ event, evidence, confirmed }): Reading | undefined => {
    if (!confirmed || !evidence.some(({ medium }) => medium === 'burst')) return undefined;
    const speed = waveSpeedScaleFrom({ ...faultCaseOf(evidence, network, priors), type: event.type }, confirmed);
    if ('skipped' in speed) return undefined;
    const deviation = Math.hypot(speed.uncertainty, LEAST_UNCERTAINTY);
    return { slopes: [PRIOR / deviation], value: Math.log(speed.waveSpeedScale) / deviation };
  });
  const measured = readings.filter((reading) => reading !== undefined);
  const { values, verdicts } = robustFit(measured, 1);
  return {
    waveSpeedScale: Math.exp(PRIOR * values[0]),
    verdicts: readings.map((reading) => reading && verdicts[measured.indexOf(reading)]),
  };
}
