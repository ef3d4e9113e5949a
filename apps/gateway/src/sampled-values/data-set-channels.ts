import { InputError } from '#domain';
import { USUAL_DATA_SET } from '#formats';
import type { StreamChannel } from '../inputs/stream-channels.js';

/** The frames carry no names or units, so any data set but the usual one has to be spelt out. */
export function dataSetChannels(svId: string, valueCount: number, dataSet?: readonly string[]): StreamChannel[] {
  const names = dataSet ?? USUAL_DATA_SET;
  if (names.length !== valueCount) {
    const stated = `${dataSet ? 'dataSet names' : 'the usual data set has'} ${names.length}`;
    throw new InputError(
      `each sample has ${valueCount} values, and ${stated}; name them all in dataSet`,
      `svID ${svId}`,
    );
  }
  return names.map((name) => ({ name, unit: /^I/i.test(name) ? 'A' : 'V' }));
}
