import { InputError, type Origin, type Waveform } from '#domain';

export function checkWaveform(waveform: Origin & Waveform): void {
  const refuse = (reason: string): never => {
    throw new InputError(reason, `monitor ${waveform.monitorId}`);
  };
  if (!(waveform.rateHz > 0 && waveform.rateHz < Infinity)) refuse(`${waveform.rateHz} is no sampling rate`);
  let length = -1;
  for (const samples of Object.values(waveform.channels)) {
    if (length >= 0 && samples.length !== length) refuse(`channels differ in length: ${length} and ${samples.length}`);
    length = samples.length;
  }
  if (length < 0) refuse('there is no voltage or current channel');
}
