import type { MethodFamily } from '../method.js';
import { judge } from './judgement.js';
import { surveyOf } from './survey.js';
import { twArrival } from './tw-arrival.js';
import { twModal } from './tw-modal.js';
import { twReclose } from './tw-reclose.js';
import { twReflection } from './tw-reflection.js';

/** The methods share their picks, so the best answer is one fit to all the timings, not a blend of their answers. */
export const travellingFamily: MethodFamily = {
  methods: [twModal, twArrival, twReflection, twReclose],
  best(faultCase) {
    const survey = surveyOf(faultCase);
    if ('skipped' in survey) return survey;
    const judgement = judge(survey);
    return judgement.kind === 'fault' ? judgement.answer : { skipped: judgement.reason };
  },
};
