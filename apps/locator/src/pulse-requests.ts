import { type Evidence, NS_PER_MS, type PulseRequest, deriveId } from '#domain';
import type { Network } from '#network';

/** An old record that is replayed must not make a unit inject. */
const FRESH_FOR_MS = 60_000;
/** A pulse may itself look like a disturbance to another monitor, which would ask for the next. */
const LEAST_GAP_MS = 5000;

/** Asks a feeder's injecting units for a pulse when one of its monitors has just seen a disturbance. */
export class PulseRequests {
  private readonly askedAtMs = new Map<string, number>();

  causedBy(evidence: Evidence, publishedMs: number, network: Network): PulseRequest[] {
    if (!('disturbance' in evidence) || evidence.revision > 0) return [];
    const { feederId, disturbance } = evidence;
    const isFresh = Math.abs(publishedMs - Number(disturbance.inceptionNs / NS_PER_MS)) <= FRESH_FOR_MS;
    if (!isFresh || publishedMs - (this.askedAtMs.get(feederId) ?? -Infinity) < LEAST_GAP_MS) return [];
    this.askedAtMs.set(feederId, publishedMs);
    return network.monitors
      .filter(({ element }) => element.kind === 'injector')
      .map(({ name }) => ({ subject: 'pulse', id: deriveId('pulse', evidence.id, name), feederId, monitorId: name, timeNs: disturbance.inceptionNs }));
  }
}
