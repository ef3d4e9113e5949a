// The power in a fault is R i² + V_arc |i|. The fit gives its energy over the first cycles, and the change in a
// monitor's currents, which is in proportion to i, gives the rest of it by ratio.
import {
  CURRENT_CHANNELS,
  type Segment,
  type Waveform,
  type WaveformCapture,
  addSeconds,
  faultedPhases,
  sampleCount,
  sampleIndexAt,
  sampleTimeNs,
  secondsBetween,
} from '#domain';
import { sum } from '#numerics';
import { preFaultWave } from '../grouping/likeness.js';
import type { Finding } from '../methods/method.js';

/** @param shots One monitor's capture of each shot. The first is the one that was fitted. */
export function wholeEnergyJ(finding: Finding, shots: readonly WaveformCapture[]): number | undefined {
  const { energyJ, energySpanS } = finding;
  if (!energyJ || energySpanS === undefined || shots.length === 0) return energyJ;
  const faults = shots.flatMap((capture) =>
    capture.disturbance.segments.filter(({ state }) => state === 'fault').map((segment) => ({ capture, segment })),
  );
  const { type, inceptionNs } = shots[0].disturbance;
  const fitted: Segment = { state: 'fault', type, startNs: inceptionNs, endNs: addSeconds(inceptionNs, energySpanS) };
  const wholeJ = sum(faults.map(({ capture, segment }) => measuredJ(capture, segment, finding)));
  const ratio = wholeJ / measuredJ(shots[0], fitted, finding);
  return ratio > 0 && ratio < Infinity ? energyJ * ratio : energyJ;
}

/** Where the samples were not kept, the fault goes on as in the last cycle that was. */
function measuredJ(capture: WaveformCapture, segment: Segment, { resistanceOhm = 0, arcVolts = 0 }: Finding): number {
  const { waveform, excerpts = [], disturbance } = capture;
  const { frequencyHz, inceptionNs } = disturbance;
  const names = (segment.type ? faultedPhases(segment.type) : [0, 1, 2]).map((phase) => CURRENT_CHANNELS[phase]);
  const loads = names.map((name) => preFaultWave(capture, name));
  const powersW = (piece: Waveform): number[] => {
    const from = Math.max(0, Math.ceil(sampleIndexAt(piece, segment.startNs)));
    const to = Math.min(sampleCount(piece), segment.endNs ? sampleIndexAt(piece, segment.endNs) : Infinity);
    const startS = secondsBetween(inceptionNs, piece.startNs);
    return Array.from({ length: Math.max(0, Math.ceil(to - from)) }, (_, n) => {
      const cycles = (startS + (from + n) / piece.rateHz) * frequencyHz;
      const amps = names.map((name, at) => (piece.channels[name]?.[from + n] ?? NaN) - loads[at](cycles) || 0);
      return sum(amps.map((value) => resistanceOhm * value ** 2 + arcVolts * Math.abs(value)));
    });
  };
  let [energyJ, lastW, reachedNs] = [0, 0, segment.startNs];
  for (const piece of [waveform, ...excerpts]) {
    const powers = powersW(piece);
    if (powers.length === 0) continue;
    energyJ += lastW * Math.max(0, secondsBetween(reachedNs, piece.startNs)) + sum(powers) / piece.rateHz;
    const lastCycle = powers.slice(-Math.round(piece.rateHz / frequencyHz));
    [lastW, reachedNs] = [sum(lastCycle) / lastCycle.length, sampleTimeNs(piece, sampleCount(piece))];
  }
  return energyJ + lastW * Math.max(0, secondsBetween(reachedNs, segment.endNs ?? reachedNs));
}
