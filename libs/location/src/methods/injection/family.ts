import { type LocationMethod, type MethodFamily, isFinding } from '../method.js';
import { mostTellingPulse } from './judge-pulse.js';

const injection: LocationMethod = {
  name: 'injection',
  locate(faultCase) {
    const judgement = mostTellingPulse(faultCase);
    if ('skipped' in judgement) return judgement;
    return judgement.state === 'faulted'
      ? judgement.place
      : { skipped: `the pulse found the network ${judgement.state}` };
  },
};

export const injectionFamily: MethodFamily = {
  methods: [injection],
  best(faultCase, results) {
    const result = results.get(injection.name) ?? injection.locate(faultCase);
    return isFinding(result) ? { ...result, basis: [injection.name] } : result;
  },
};
