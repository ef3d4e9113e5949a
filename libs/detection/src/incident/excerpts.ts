import { type Segment, type Waveform, sampleCount, type ChannelName } from '#domain';
import { sum } from '#numerics';
import { type CaptureSpan, MAX_VALUES } from './capture-span.js';
import type { RingReader } from './ring-reader.js';

/** Around a change of state. The ring still holds these when the change is confirmed, three to five cycles on. */
const CYCLES = { before: 3, after: 6 };
/** Of all the excerpts of a capture: four shots of seven channels at 256 samples a cycle take 130,000. */
const MAX_EXCERPT_VALUES = 2 * MAX_VALUES;

interface Excerpt {
  from: number;
  to: number;
  waveform?: Waveform;
}

/** Keeps the cycles around each change of state that comes too late for a capture's own waveform. */
export class Excerpts {
  private readonly excerpts: Excerpt[] = [];
  private segmentsSeen = 1;

  constructor(
    private readonly reader: RingReader,
    private readonly span: CaptureSpan,
  ) {}

  /** Those that adjoin, as a reclosure and its trip do, make one. */
  get waveforms(): Waveform[] {
    const waveforms: Waveform[] = [];
    let end = NaN;
    for (const { from, waveform } of this.excerpts) {
      if (!waveform) continue;
      waveforms.push(from === end ? joined(waveforms.pop()!, waveform) : waveform);
      end = from + sampleCount(waveform);
    }
    return waveforms;
  }

  /** Takes what has come before index `now`. It must be called before those samples leave the ring. */
  follow(now: number, segments: readonly Segment[]): void {
    const { reader, excerpts } = this;
    for (const { startNs } of segments.slice(this.segmentsSeen)) this.plan(Math.round(reader.indexAt(startNs)));
    this.segmentsSeen = Math.max(this.segmentsSeen, segments.length);
    for (const excerpt of excerpts) {
      const { from, waveform } = excerpt;
      const to = Math.min(now, excerpt.to);
      if (to - from > (waveform ? sampleCount(waveform) : 0) && from >= reader.ring.start)
        excerpt.waveform = { ...reader.ring.read(from, to), startNs: reader.timeNs(from) };
    }
  }

  private plan(index: number): void {
    const { reader, excerpts, span } = this;
    if (index + reader.cycles(1) <= span.to) return;
    const from = Math.max(excerpts.at(-1)?.to ?? span.to, index - reader.cycles(CYCLES.before), reader.ring.start);
    const excerpt = { from, to: index + reader.cycles(CYCLES.after) };
    const values = reader.ring.names.length * sum([...excerpts, excerpt].map((each) => each.to - each.from));
    if (values <= MAX_EXCERPT_VALUES) excerpts.push(excerpt);
  }
}

function joined(first: Waveform, next: Waveform): Waveform {
  const channels = Object.entries(first.channels).map(([name, samples]) => {
    const both = new Float32Array(samples.length + sampleCount(next));
    both.set(samples);
    both.set(next.channels[name as ChannelName] ?? [], samples.length);
    return [name, both];
  });
  return { ...first, channels: Object.fromEntries(channels) };
}
