import { REFERENCE_STATUSES, type ReferenceOutcome } from './calibration/propose.js';
import type { ReferenceFault } from './calibration/reference-fault.js';
import { rescaleStrike } from './calibration/rescale-strike.js';

/** @deprecated Use `ReferenceFault`. */
export type Lesson = ReferenceFault;
/** @deprecated Use `ReferenceOutcome`. */
export type LessonOutcome = ReferenceOutcome;
/** @deprecated Use `REFERENCE_STATUSES`. */
export const LESSON_VERDICTS = REFERENCE_STATUSES;
/** @deprecated Use `rescaleStrike`. */
export const carryOver = rescaleStrike;
