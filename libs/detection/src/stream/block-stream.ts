import { type ChannelName, type SampleBlock, type Waveform, sampleCount } from '#domain';
import { checkWaveform } from '../check-input.js';
import type { MonitorContext } from '../output.js';
import { DEFAULT_TIMING } from '../settings.js';
import { MAX_LATE_S, type OrderedStream, ReorderBuffer } from './reorder-buffer.js';
import { copyOf } from './sample-ring.js';
import { WaveformWatch } from './waveform-watch.js';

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

  push(block: SampleBlock): void {
    if (this.takeIfNext(block)) return;
    checkWaveform(block, this.context.settings, 'stream');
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
    if (endS > -MAX_LATE_S && endS * block.rateHz < 0.5) return;
    if (!this.watch || leadS > MAX_LATE_S || endS <= -MAX_LATE_S || !fits(block, this.watch)) {
      this.watch?.finish();
      this.watch = new WaveformWatch(this.context, block, true);
    }
    const { watch } = this;
    const { ring } = watch;
    const position = ring.indexAt(block.startNs);
    const index = Math.round(position);
    if (index > ring.end) watch.append([], ring.end, index);
    if (Math.abs(position - index) > ROUNDING_S * ring.rateHz) ring.anchor(index, block.startNs);
    ring.synchronised = block.synchronised;
    watch.append(
      ring.names.map((name) => block.channels[name]),
      ring.end - index,
      count,
    );
  }

  /** Takes a block that starts where the last one ended and has the same channels, as nearly all do. */
  private takeIfNext({ rateHz, startNs, synchronised, channels }: Waveform): boolean {
    const { watch } = this;
    if (!watch || rateHz !== watch.ring.rateHz || !this.buffer.isEmpty) return false;
    const { ring } = watch;
    if (Math.abs(ring.indexAt(startNs) - ring.end) > ROUNDING_S * rateHz) return false;
    const ordered: Float32Array[] = [];
    for (const name in channels) {
      const samples = channels[name as ChannelName];
      if (!samples || name !== ring.names[ordered.length]) return false;
      if (ordered.push(samples) > 1 && samples.length !== ordered[0].length) return false;
    }
    if (ordered.length === 0) return false;
    ring.synchronised = synchronised;
    watch.append(ordered, 0, ordered[0].length);
    return true;
  }
}

/** A channel that a block lacks is a gap in that channel; a new channel or rate is a new run. */
function fits({ rateHz, channels }: Waveform, { ring }: WaveformWatch): boolean {
  return rateHz === ring.rateHz && Object.keys(channels).every((name) => ring.names.includes(name as ChannelName));
}
