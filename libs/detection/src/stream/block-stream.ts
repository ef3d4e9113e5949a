import { type Waveform, sampleCount } from '#domain';
import type { MonitorContext } from '../output.js';
import { DEFAULT_TIMING } from '../settings.js';
import { MOST_LATE_S, type OrderedStream, ReorderBuffer } from './reorder-buffer.js';
import { WaveformWatch, checkRate } from './waveform-watch.js';

/** A time stamp nearer than this to the expected one differs only by rounding. */
const ROUNDING_S = 5e-9;

/** One monitor's endless stream of blocks, made orderly. */
export class BlockStream implements OrderedStream<Waveform> {
  private readonly buffer: ReorderBuffer<Waveform>;
  private watch?: WaveformWatch;

  constructor(private readonly context: MonitorContext) {
    this.buffer = new ReorderBuffer(this, context.settings.reorderS ?? DEFAULT_TIMING.reorderS, copyOf);
  }

  get replayFromNs(): bigint | undefined {
    const [watchNs, heldNs] = [this.watch?.replayFromNs, this.buffer.oldestNs];
    return heldNs !== undefined && watchNs !== undefined && heldNs < watchNs ? heldNs : watchNs;
  }

  push(block: Waveform): void {
    checkRate(block.rateHz, this.context);
    this.buffer.push({ item: block, startNs: block.startNs, durationS: sampleCount(block) / block.rateHz });
  }

  flush(): void {
    this.buffer.flush();
    this.watch?.finish();
    this.watch = undefined;
  }

  leadS(startNs: bigint): number {
    const ring = this.watch?.ring;
    return ring ? Math.round(ring.indexAt(startNs) - ring.end) / ring.rateHz : 0;
  }

  take(block: Waveform): void {
    const count = sampleCount(block);
    const leadS = this.leadS(block.startNs);
    const endS = leadS + count / block.rateHz;
    if (endS > -MOST_LATE_S && endS * block.rateHz < 0.5) return;
    if (!this.watch || leadS > MOST_LATE_S || endS <= -MOST_LATE_S || !this.fits(block, this.watch)) {
      this.watch?.finish();
      this.watch = new WaveformWatch(this.context, block, true);
    }
    const { watch } = this;
    const { ring } = watch;
    const position = ring.indexAt(block.startNs);
    const index = Math.round(position);
    if (index > ring.end) watch.append(undefined, ring.end, index);
    if (Math.abs(position - index) > ROUNDING_S * ring.rateHz) ring.anchor(index, block.startNs);
    ring.synchronised = block.synchronised;
    watch.append(block.channels, ring.end - index, count);
  }

  /** A channel that a block lacks is a gap in that channel; a new channel or rate is a new run. */
  private fits(block: Waveform, { ring }: WaveformWatch): boolean {
    if (block.rateHz !== ring.rateHz) return false;
    let known = 0;
    for (const name of ring.names) if (block.channels[name]) known++;
    return known === Object.keys(block.channels).length;
  }
}

export function copyOf<T extends Waveform>(block: T): T {
  const channels = Object.entries(block.channels).map(([name, samples]) => [name, samples.slice()]);
  return { ...block, channels: Object.fromEntries(channels) };
}
