import type { Pulse } from '../scenario.js';

export function pulseAmps(pulses: readonly Pulse[], timeS: number): number {
  let amps = 0;
  for (const { atS, widthS, peakA } of pulses)
    amps += peakA * Math.max(0, 1 - Math.abs((2 * (timeS - atS)) / widthS - 1));
  return amps;
}
