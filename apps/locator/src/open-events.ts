import { type Evidence, NS_PER_MS, type SwitchReport } from '#domain';
import { Correlator, type EvidenceGroup } from '#location';

/** A gibibyte of waveforms. */
const MAX_HELD_SAMPLES = 2 ** 28;

/**
 * The events that may still get evidence. They close by the time at which evidence was published, so a replay of the
 * topic gives the same ids and revisions, and a record from last year joins its other end like any other.
 */
export class OpenEvents {
  private readonly feeders = new Map<string, { correlator: Correlator; publishedMs: number; heardAtMs: number }>();

  constructor(
    private readonly openS: number,
    private readonly switchesOf: (feederId: string) => SwitchReport[],
  ) {}

  /** Returns the groups that this changed. */
  add(evidence: Evidence, publishedMs: number, nowMs: number): EvidenceGroup[] {
    const { feederId } = evidence;
    const correlator = this.feeders.get(feederId)?.correlator ?? new Correlator(feederId, this.switchesOf(feederId));
    this.feeders.set(feederId, { correlator, publishedMs, heardAtMs: nowMs });
    correlator.forget(toNs(publishedMs - 1000 * this.openS));
    return correlator.add(evidence, toNs(publishedMs));
  }

  forget(feederId: string): void {
    this.feeders.delete(feederId);
  }

  /** Frees the feeders that have fallen quiet. While too much is still held, it closes the oldest events early. */
  sweep(nowMs: number): void {
    for (const [feederId, { heardAtMs }] of this.feeders)
      if (nowMs - heardAtMs > 1000 * this.openS) this.forget(feederId);
    const feeders = [...this.feeders.values()];
    const heldSamples = (): number => feeders.reduce((total, { correlator }) => total + correlator.heldSamples, 0);
    for (let keptMs = 500 * this.openS; keptMs >= 1 && heldSamples() > MAX_HELD_SAMPLES; keptMs /= 2) {
      for (const { correlator, publishedMs, heardAtMs } of feeders)
        correlator.forget(toNs(publishedMs + nowMs - heardAtMs - keptMs));
    }
  }
}

function toNs(timeMs: number): bigint {
  return BigInt(Math.round(timeMs)) * NS_PER_MS;
}
