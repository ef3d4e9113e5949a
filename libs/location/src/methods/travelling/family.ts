import type { MethodFamily } from '../method.js';
import { classifyBursts } from './classify-bursts.js';
import { arrivalSetOf } from './fronts/arrival-set.js';
import { twArrival } from './tw-arrival.js';
import { twModal } from './tw-modal.js';
import { twReclose } from './tw-reclose.js';
import { twReflection } from './tw-reflection.js';

/** The methods share their picks, so the best answer is one fit to all the timings, not a blend of their answers. */
export const travellingFamily: MethodFamily = {
  methods: [twModal, twArrival, twReflection, twReclose],
  best(faultCase) {
    const arrivalSet = arrivalSetOf(faultCase);
    if ('skipped' in arrivalSet) return arrivalSet;
    const classification = classifyBursts(arrivalSet);
    return classification.kind === 'fault' ? classification.answer : { skipped: classification.reason };
  },
};
