import { type ChannelName, NS_PER_S, type PhasorFrame, sampleCount, sampleIndexAt, secondsBetween } from '#domain';
import { add, arg, type Complex, complex, conj, mul, ZERO } from '#numerics';
import type { SimulatedRecord } from './recorder.js';

/**
 * The frames of a protection-class PMU: a triangular window of two cycles, centred on instants that divide the UTC
 * second evenly. Only instants whose whole window lies in the record get a frame.
 */
export function phasorFrames(record: SimulatedRecord, nominalHz: number, framesPerS: number): PhasorFrame[] {
  const { feederId, monitorId, synchronised, rateHz, startNs } = record;
  const cycle = rateHz / nominalHz;
  const secondNs = startNs - (startNs % NS_PER_S);
  const startS = secondsBetween(secondNs, startNs);
  const channels = Object.entries(record.channels) as [ChannelName, Float32Array][];
  const voltages = channels.filter(([name]) => name.startsWith('V'));
  /** The frequency comes from how far the voltages turn between windows this many samples either side. */
  const lag = cycle / 4;

  const estimate = (samples: Float32Array, centre: number): Complex => {
    let [re, im, weights] = [0, 0, 0];
    for (let index = Math.ceil(centre - cycle); index <= centre + cycle; index++) {
      const weight = 1 - Math.abs(index - centre) / cycle;
      const angleRad = 2 * Math.PI * nominalHz * (startS + index / rateHz);
      re += weight * samples[index] * Math.cos(angleRad);
      im -= weight * samples[index] * Math.sin(angleRad);
      weights += weight;
    }
    return complex((Math.SQRT2 * re) / weights, (Math.SQRT2 * im) / weights);
  };

  const frames: PhasorFrame[] = [];
  for (let count = Math.ceil(startS * framesPerS); ; count++) {
    const timeNs = secondNs + BigInt(Math.round((count * 1e9) / framesPerS));
    const centre = sampleIndexAt(record, timeNs);
    if (centre + cycle + lag > sampleCount(record) - 1) return frames;
    if (centre < cycle + lag) continue;
    const turn = voltages
      .map(([, samples]) => mul(estimate(samples, centre + lag), conj(estimate(samples, centre - lag))))
      .reduce(add, ZERO);
    const frequencyHz = nominalHz + (arg(turn) * rateHz) / (4 * Math.PI * lag);
    const phasors = Object.fromEntries(channels.map(([name, samples]) => [name, estimate(samples, centre)]));
    frames.push({ feederId, monitorId, timeNs, frequencyHz, synchronised, phasors });
  }
}
