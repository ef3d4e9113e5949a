export { type FeederHistory, gatherInSteps, gatherSpots, type Repair, type Spot } from './spots/gather.js';
export { type RankedSpot, rankSpots, SPOT_STATUSES, type SpotStatus } from './spots/rank.js';
export { RATE_TRENDS, type RateTrend, type StrikeRate } from './spots/rate.js';
export { FALSE_WARNING_CHANCE } from './spots/speeding-up.js';
export { latestStrikes, type LinePlace, type Signature, SIGNATURES, type Strike, strikeOf } from './spots/strike.js';
export { flagTrends, type TrendFlag } from './trends/flag-trends.js';
export { carryOver } from './calibration/carry-over.js';
export { type Lesson, type Scales, UNCORRECTED } from './calibration/lesson.js';
export { LESSON_VERDICTS, type LessonOutcome, type Proposal, proposeCalibration } from './calibration/propose.js';
