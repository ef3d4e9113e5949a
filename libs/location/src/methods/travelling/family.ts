import { NotObservableError } from '#domain';
import { type Family, required } from '../method.js';
import { classifyBursts } from './classify-bursts.js';
import { arrivalSetOf } from './fronts/arrival-set.js';
import { twArrival } from './tw-arrival.js';
import { twModal } from './tw-modal.js';
import { twReclose } from './tw-reclose.js';
import { twReflection } from './tw-reflection.js';

/** The methods use the same picked fronts, so the best answer is one fit to all the timings, not a blend of their answers. */
export const travellingWaveMethods: Family = {
  methods: [twModal, twArrival, twReflection, twReclose],
  hasEvidence: ({ bursts }) => bursts.length > 0,
  best(faultCase) {
    const classification = classifyBursts(arrivalSetOf(faultCase));
    if (classification.kind !== 'fault') throw new NotObservableError(classification.reason);
    return required(classification.answer);
  },
};
