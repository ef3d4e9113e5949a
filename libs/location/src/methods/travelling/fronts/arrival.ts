// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError, PHASES, type RecordCapture, type Waveform, sampleTimeNs } from '#domain';
import type { Monitor } from '#network';
import { dot } from '#numerics';
import { type Front, type Trace, firstFront, karenbauer, mainFrontStart, mainSwing, strongFrontBySteps } from '#signal';
import { type Quantity, quantitiesOf, gaplessParts } from './burst-modes.js';

/** A front's height in one quantity, present only where it stands clear of the noise. */
export interface Step {
  quantity: Quantity;
  /** In each of the quantity's aerial traces. */
  heights: number[];
  phases: number[];
  /** The height over its noise. */
  snr: number;
  riseSamples: number;
  /** The first swing was much lower than what followed, so the heights and the rise are those of the main one. */
  isMainSwing: boolean;
}

/** The first fronts of one burst. Indices count in `waveform`, the part of the burst that has no gap. */
export interface Arrival {
  monitor: Monitor;
  waveform: Waveform;
  quantities: Quantity[];
  aerial: Front;
  /** Its heights follow those `quantities` that have a ground mode. */
  ground?: Front;
  voltage?: Step;
  current?: Step;
}

/** Gives the index of a strong front, from which the first is sought. The traces begin at the burst's sample `start`. */
export type StrongFrontFinder = (traces: readonly Trace[], start?: number) => number | undefined;

/** A wave that has come 30 km farther than the first may still be the stronger. */
const LOOK_BACK_S = 100e-6;
/** After 300 km and a real instrument transformer, a front takes about this long to rise, and twice that to swing out. */
const FOOT_S = 10e-6;
const LONGEST_SWING_S = 2 * FOOT_S;
/** A first swing this many times lower than the main one is ringing. An echo can double a front, and a slow top double it again. */
const RINGING_RATIO = 4;
const QUIET_SAMPLES = 1024;
/** Farther than the ground mode's front survives. */
const LONGEST_GROUND_DELAY_S = 1e-3;
/** Noise alone passes four standard deviations once in 16,000 tries. At the second, an echo of 4 % would. */
const LEAST_SNR = 4;
const AMPLE_SNR = 100;
/** Unequal sensors and untransposed lines put up to this fraction of an aerial front into the ground mode. */
const MOST_LEAK = 0.2;
const LEAST_GROUND_FRACTION = 0.06;

/** @param isRadial The lines offer a wave only one way to the monitor. */
export function pickArrival(capture: RecordCapture, monitor: Monitor, isRadial: boolean): Arrival {
  const { parts, gapped } = gaplessParts(capture.waveform);
  for (const waveform of parts) {
    const quantities = quantitiesOf(waveform);
    if (quantities.length === 0) throw new NotObservableError('has no phase voltages or currents');
    const traces = quantities.flatMap((quantity) => quantity.aerial);
    const aerial = isRadial ? pickMainFront(quantities, waveform) : pickFront(traces, waveform, strongFrontBySteps);
    if (!aerial) continue;
    const arrival: Arrival = { monitor, waveform, quantities, aerial };
    let offset = 0;
    for (const quantity of quantities) {
      const heights = aerial.heights.slice(offset, offset + quantity.aerial.length);
      const noise = Math.hypot(...aerial.heightNoises.slice(offset, offset + heights.length));
      const swing = isRadial ? mainSwing(quantity.aerial, aerial.index, LONGEST_SWING_S * waveform.rateHz) : undefined;
      const isMainSwing =
        swing !== undefined &&
        Math.hypot(...swing.heights) > RINGING_RATIO * Math.max(Math.hypot(...heights), LEAST_SNR * noise);
      const step = isMainSwing
        ? { heights: swing.heights, riseSamples: swing.widthSamples / 2 }
        : { heights, riseSamples: aerial.riseSamples };
      const snr = Math.hypot(...step.heights) / noise;
      if (snr > LEAST_SNR)
        arrival[quantity.name] = { ...step, isMainSwing, quantity, phases: quantity.toPhases(step.heights), snr };
      offset += heights.length;
    }
    arrival.ground = pickGround(arrival, strongFrontBySteps);
    return arrival;
  }
  throw new NotObservableError(gapped ? 'has missing samples and no wavefront before them' : 'shows no wavefront');
}

export function pickFront(
  traces: readonly Trace[],
  { rateHz }: Waveform,
  finder: StrongFrontFinder,
): Front | undefined {
  const strong = finder(traces);
  return strong === undefined ? undefined : firstFront(traces, strong, Math.ceil(LOOK_BACK_S * rateHz));
}

/** With one way to the monitor the first front is also about the strongest, so precursors are passed over. */
function pickMainFront(quantities: readonly Quantity[], { rateHz }: Waveform): Front | undefined {
  const traces = quantities.flatMap((quantity) => quantity.aerial);
  const strong = strongFrontBySteps(traces);
  if (strong === undefined) return undefined;
  const [reach, foot] = [LOOK_BACK_S, FOOT_S].map((seconds) => Math.ceil(seconds * rateHz));
  // A quantity that holds only noise starts at once, so the later start is the safer.
  const start = Math.max(...quantities.map(({ aerial }) => mainFrontStart(aerial, strong, reach, foot)));
  const first = firstFront(traces, strong, reach);
  if (first && first.index >= start - foot / 2) return first;
  return firstFront(traces, start + foot, foot) ?? firstFront(traces, strong, foot);
}

export function pickGround(arrival: Arrival, finder: StrongFrontFinder): Front | undefined {
  const { aerial, waveform } = arrival;
  const quantities = arrival.quantities.filter((quantity) => quantity.ground);
  const from = Math.max(0, Math.floor(aerial.index - LOOK_BACK_S * waveform.rateHz) - QUIET_SAMPLES);
  const to = Math.ceil(aerial.index + LONGEST_GROUND_DELAY_S * waveform.rateHz);
  const traces = quantities.flatMap((quantity) => quantity.ground?.subarray(from, to) ?? []);
  const pick = (among: readonly Trace[]): Front | undefined => {
    const front = pickFront(among, waveform, (cut) => finder(cut, from));
    return front && { ...front, index: from + front.index };
  };
  const steps = quantities.map((quantity) => arrival[quantity.name]);
  const fractionOfAerial = ({ heights }: Front): number =>
    Math.max(0, ...steps.map((step, k) => (step ? Math.abs(heights[k]) / Math.max(...step.heights.map(Math.abs)) : 0)));

  let ground = traces.length > 0 ? pick(traces) : undefined;
  if (ground && Math.abs(ground.index - aerial.index) < aerial.riseSamples && fractionOfAerial(ground) < MOST_LEAK) {
    const { heights } = ground;
    const cleaned = traces.map((trace, k) => withoutLeak(trace, from, heights[k], steps[k]));
    ground = pick(cleaned);
  }
  return ground && fractionOfAerial(ground) >= LEAST_GROUND_FRACTION ? ground : undefined;
}

function withoutLeak(ground: Trace, from: number, height: number, step: Step | undefined): Trace {
  if (!step) return ground;
  const cleaned = alongStep(step, from, from + ground.length);
  for (let n = 0; n < cleaned.length; n++) cleaned[n] = ground[n] - height * cleaned[n];
  return cleaned;
}

/** A stretch of the one aerial mode that the first front excited, scaled so that the front is 1 high. */
export function alongStep({ quantity, heights }: Step, from: number, to: number): Float64Array {
  const along = new Float64Array(quantity.aerial[0].subarray(from, to).length);
  quantity.aerial.forEach((trace, k) => {
    const weight = heights[k] / dot(heights, heights);
    for (let n = 0; n < along.length; n++) along[n] += weight * trace[from + n];
  });
  return along;
}

/** The part of a front that each phase alone would make: all that a fault from that phase to ground sends back. */
export function phaseSteps(step: Step): Step[] {
  if (step.heights.length < 3) return [];
  return PHASES.map((phase) => {
    const phases = PHASES.map((other) => step.phases[phase] * (other === phase ? 1 : -0.5));
    const heights = karenbauer([phases[0]], [phases[1]], [phases[2]]).aerial.map(([height]) => height);
    return { ...step, heights, phases, snr: (step.snr * Math.hypot(...phases)) / Math.hypot(...step.phases) };
  }).filter(({ snr }) => snr > LEAST_SNR);
}

/** Where the sensors ring, a current that stands well clear of its noise is preferred: a CT rings far less than a VT. */
export function clearestStep({ voltage, current, waveform }: Arrival): Step | undefined {
  if (!voltage || !current) return voltage ?? current;
  // A swing that grows for as long as it is followed is the ramp of an inductance, and no sign of ringing.
  const rings = ({ riseSamples, isMainSwing }: Step): boolean =>
    isMainSwing && 2 * riseSamples < FOOT_S * waveform.rateHz;
  const enough = [voltage, current].some(rings) ? Math.min(voltage.snr, AMPLE_SNR) : voltage.snr;
  return current.snr >= enough ? current : voltage;
}

/** A wave that runs into the line has voltage and current of one sign. */
export function directionOf({ voltage, current }: Arrival): 'from-line' | 'into-line' | undefined {
  if (!voltage || !current) return undefined;
  return dot(voltage.phases, current.phases) > 0 ? 'into-line' : 'from-line';
}

export function arrivalNs({ waveform }: Arrival, front: Front): bigint {
  return sampleTimeNs(waveform, front.index);
}
