import { type RecordCapture, type WaveformCapture, evidenceTimeNs, sampleCount, secondsBetween } from '#domain';

type Sampled = WaveformCapture | RecordCapture;

/**
 * A wave crosses 150 km in this time, so synchronised monitors agree within it. Free-running clocks differ by seconds,
 * and clocks that are set over a network by milliseconds.
 */
const SAME_INCEPTION_S = 0.0005;

function coincide(a: Sampled, b: Sampled): boolean {
  const apartS = secondsBetween(evidenceTimeNs(a), evidenceTimeNs(b));
  const [first, second] = [a.waveform, b.waveform];
  if (a.medium === 'waveform') return Math.abs(apartS) <= SAME_INCEPTION_S + 1 / first.rateHz + 1 / second.rateHz;
  // A burst lasts a few milliseconds, and its fronts are yet to be found.
  return apartS < sampleCount(first) / first.rateHz && -apartS < sampleCount(second) / second.rateHz;
}

/**
 * A file that does not say how good its clock was counts as synchronised only on evidence: another monitor, whose clock
 * is not known to be wrong, saw the same fault at the same instant. The methods still test that as they would any clock.
 */
export function withCommonClock<C extends Sampled>(captures: readonly C[]): C[] {
  const mayBeRight = ({ waveform }: C): boolean => waveform.synchronised || waveform.details?.clockUnstated === true;
  return captures.map((capture) => {
    const { waveform } = capture;
    const isBorneOut =
      !waveform.synchronised &&
      mayBeRight(capture) &&
      captures.some((other) => other.monitorId !== capture.monitorId && mayBeRight(other) && coincide(capture, other));
    return isBorneOut ? { ...capture, waveform: { ...waveform, synchronised: true } } : capture;
  });
}
