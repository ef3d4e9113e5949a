import { type Evidence, NS_PER_MS, type PulseRequest, deriveId } from '#domain';
import type { Network } from '#network';

/** An old record that is replayed must not make a unit inject. */
const FRESH_FOR_MS = 60_000;
/** A pulse may itself look like a disturbance to another monitor, which would ask for the next. */
const MIN_GAP_NS = 5000n * NS_PER_MS;

/** Asks a feeder's injecting units for a pulse when one of its monitors has just seen a disturbance. */
export class PulseRequests {
  private readonly askedForNs = new Map<string, bigint>();

  causedBy(evidence: Evidence, publishedMs: number, network: Network): PulseRequest[] {
    if (!('disturbance' in evidence)) return [];
    const { feederId, disturbance } = evidence;
    const isFresh = Math.abs(publishedMs - Number(disturbance.inceptionNs / NS_PER_MS)) <= FRESH_FOR_MS;
    const lastNs = this.askedForNs.get(feederId);
    if (!isFresh || (lastNs !== undefined && disturbance.inceptionNs - lastNs < MIN_GAP_NS)) return [];
    this.askedForNs.set(feederId, disturbance.inceptionNs);
    return network.monitors
      .filter(({ element }) => element.kind === 'injector')
      .map(({ name }) => ({
        subject: 'pulse',
        id: deriveId('pulse', evidence.id, name),
        feederId,
        monitorId: name,
        timeNs: disturbance.inceptionNs,
      }));
  }
}
