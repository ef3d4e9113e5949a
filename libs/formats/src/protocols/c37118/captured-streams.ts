import { BoundedMap } from '#domain';
import { type Packet, type Segment, transportSegment } from '../capture/packet.js';
import { PmuDecoder, type PmuMessage } from './decoder.js';

const MAX_FLOWS = 256;
/** Segments kept while an earlier one may still be sent again. */
const MAX_EARLY_SEGMENTS = 64;

/** One direction of a connection, put back in order. */
class Flow {
  private readonly decoder = new PmuDecoder();
  private nextSequence?: number;
  private early: { sequence: number; payload: Uint8Array }[] = [];

  push({ sequence, opens, payload }: Segment): PmuMessage[] {
    if (sequence === undefined) return this.decoder.pushDatagram(payload);
    if (opens) this.decoder.discardPartial();
    if (opens || this.nextSequence === undefined) [this.nextSequence, this.early] = [sequence, []];
    // Where two segments claim the same bytes the later one stands, since it is the one that was sent again.
    this.early = this.early.filter((kept) => (kept.sequence - sequence) >>> 0 >= payload.length);
    if (payload.length > 0) this.early.push({ sequence, payload });
    return this.release(MAX_EARLY_SEGMENTS);
  }

  /** Decodes what is in order, and steps over a hole once more than `patience` segments wait behind it. */
  release(patience: number): PmuMessage[] {
    // Sequence numbers wrap, so only their 32-bit difference has a meaning.
    const ahead = (sequence: number): number => (sequence - (this.nextSequence ?? 0)) | 0;
    this.early.sort((a, b) => ahead(a.sequence) - ahead(b.sequence));
    const messages: PmuMessage[][] = [];
    while (this.early.length > 0) {
      const { sequence, payload } = this.early[0];
      const gap = ahead(sequence);
      if (gap > 0 && this.early.length <= patience) break;
      if (gap > 0) this.decoder.discardPartial();
      this.early.shift();
      if (gap + payload.length <= 0) continue;
      messages.push(this.decoder.push(payload.subarray(Math.max(0, -gap))));
      this.nextSequence = (sequence + payload.length) >>> 0;
    }
    return messages.flat();
  }
}

/** Finds the C37.118 streams in captured packets, on any port. */
export class CapturedPmuStreams {
  private readonly flows = new BoundedMap<string, Flow>(MAX_FLOWS);

  push(packet: Packet): PmuMessage[] {
    const segment = transportSegment(packet);
    if (!segment) return [];
    const flow = this.flows.getOrCreate(segment.flow, () => new Flow());
    return flow.push(segment);
  }

  /** The messages that were waiting for a segment which the capture lacks. */
  end(): PmuMessage[] {
    return [...this.flows.values()].flatMap((flow) => flow.release(0));
  }
}
