import { type LocationMethod, type MethodFamily, isFinding } from '../method.js';
import { mostInformativePulse } from './classify-pulse.js';

const injection: LocationMethod = {
  name: 'injection',
  locate(faultCase) {
    const classification = mostInformativePulse(faultCase);
    if ('skipped' in classification) return classification;
    return classification.state === 'faulted'
      ? classification.place
      : { skipped: `the pulse found the network ${classification.state}` };
  },
};

export const injectionFamily: MethodFamily = {
  methods: [injection],
  best(faultCase, results) {
    const result = results.get(injection.name) ?? injection.locate(faultCase);
    return isFinding(result) ? { ...result, basis: [injection.name] } : result;
  },
};
