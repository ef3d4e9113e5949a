// Active impedance estimation (Rose): the impedance that an injected pulse meets, matched to the model's with a fault.
import { NotObservableError } from '#domain';
import { type Family, defineMethod, required } from '../method.js';
import { mostInformativePulse } from './classify-pulse.js';

const injection = defineMethod('injection', (faultCase) => {
  const pulse = mostInformativePulse(faultCase);
  if (pulse.state !== 'faulted') throw new NotObservableError(`the pulse found the network ${pulse.state}`);
  return required(pulse.place);
});

export const injectionMethods: Family = {
  methods: [injection],
  hasEvidence: ({ pulses }) => pulses.length > 0,
  best: (faultCase) => ({ ...injection.likelihood(faultCase), basis: [injection.name] }),
};
