import { type ChannelName, NotObservableError, type PhasorCapture, type PhasorFrame, secondsBetween } from '#domain';
import { abs, add, type Complex, leastBy, mul, polar, scale, sub, sum, ZERO } from '#numerics';
import type { PhasorsByChannel } from './channel-phasors.js';
import { faultWindows } from './waveform-phasors.js';

/** A protection-class filter reaches one cycle to each side of a frame's time, and a measuring-class one farther. */
const BLEND_CYCLES = 1;
const CLEAR_BEFORE_CYCLES = 4;
/** A frame counts as inside the fault when its change is this near the largest. */
const PLATEAU_FRACTION = 0.85;
/** A lone frame may be a blend of the fault and what came before or after it. */
const LONE_FRAME_ERROR = 0.05;

/** Phasors from the two neighbouring frames within the fault that agree best. */
export function framePhasors(
  { frames, disturbance }: PhasorCapture,
  channels: readonly ChannelName[],
  frequencyHz: number,
  nominalHz: number,
): PhasorsByChannel {
  const afterS = (frame: PhasorFrame): number => secondsBetween(disturbance.inceptionNs, frame.timeNs);
  const whole = frames.filter(({ phasors }) =>
    channels.every((name) => Number.isFinite(abs(phasors[name] ?? { re: NaN, im: 0 }))),
  );
  const earlier = whole.filter((frame) => afterS(frame) < -BLEND_CYCLES / nominalHz);
  const reference = earlier.findLast((frame) => afterS(frame) < -CLEAR_BEFORE_CYCLES / nominalHz) ?? earlier[0];
  if (!reference) throw new NotObservableError('needs a frame from before the fault');

  // A PMU counts time from the second at nominal frequency, and a reading from the inception at the true one.
  const inceptionCycles = (nominalHz * Number(disturbance.inceptionNs % 1_000_000_000n)) / 1e9;
  const read = (frame: PhasorFrame, name: ChannelName): Complex =>
    mul(
      frame.phasors[name] ?? ZERO,
      polar(1, 2 * Math.PI * (inceptionCycles - (frequencyHz - nominalHz) * afterS(frame))),
    );
  const judged = channels.some((name) => name.startsWith('I'))
    ? channels.filter((name) => name.startsWith('I'))
    : channels;
  const apart = (a: PhasorFrame, b: PhasorFrame): number =>
    sum(judged.map((name) => abs(sub(read(a, name), read(b, name)))));

  const [[fromS, toS]] = faultWindows(disturbance, Infinity, 0);
  const inside = whole.filter((frame) => afterS(frame) > fromS && afterS(frame) < toS);
  const largest = inside.reduce((most, frame) => Math.max(most, apart(frame, reference)), 0);
  const plateau = inside.filter((frame) => apart(frame, reference) >= PLATEAU_FRACTION * largest);
  if (plateau.length === 0) throw new NotObservableError('needs a frame from within the fault');
  const pairs = plateau.slice(1).map((frame, index) => [plateau[index], frame]);
  // Later frames are steadier, but a frequency error has had longer to turn them.
  const steadiest = leastBy(pairs, ([a, b]) => apart(a, b) + 0.01 * largest * afterS(b));
  const [first, second] = steadiest ?? [plateau[0], plateau[0]];

  const phasors: PhasorsByChannel = {};
  for (const name of channels) {
    const before = read(reference, name);
    const during = scale(add(read(first, name), read(second, name)), 0.5);
    const error = steadiest
      ? abs(sub(read(first, name), read(second, name)))
      : LONE_FRAME_ERROR * abs(sub(during, before));
    phasors[name] = { before, during, error };
  }
  return phasors;
}
