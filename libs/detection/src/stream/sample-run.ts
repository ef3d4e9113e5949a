import { type ChannelName, type Waveform, sampleCount } from '#domain';
import { LOOK_BACK_CYCLES } from '../incident/ring-reader.js';
import type { IncidentActivity } from '../incident/window-by-incident.js';
import type { MonitorContext } from '../output.js';
import type { Replayable } from '../pipeline/replay-point.js';
import type { Run } from '../pipeline/window-by-run.js';
import type { RowBlock } from './channel-rows.js';
import { isSameRate } from './rate.js';
import { SampleRing } from './sample-ring.js';
import { JOINT_SAMPLES, isSmoothJoint } from './smoothness.js';

/** A capture's 4 + 12 cycles, and 10 for the steps in which samples are appended, scanned and looked back over. */
const RING_CYCLES = 26;
/** The trigger's 6 cycles of thresholds, a slow rise's 12 + 4, a capture's 4 before its inception, and 4 to spare. */
const WARM_UP_CYCLES = 30;
/** A stated rate this near a whole number is that number, so that a replay gives a capture the same id. */
const RATE_ROUNDING_HZ = 0.01;

/** What the operators of one run share: its ring of samples, and whether an incident is open. */
export class SampleRun implements Run<RowBlock>, Replayable, IncidentActivity {
  readonly ring: SampleRing;
  readonly samplesPerCycle: number;
  /** A stream reports its health, and its trends at a cadence. A record has one trend and no health. */
  readonly live: boolean;
  readonly mayRepeat: boolean;
  incidentFrom: number | undefined = undefined;
  awaitsSamples = false;
  /** All that came has been concluded from, so a successor needs none of it. */
  isPaused = false;
  /** For the next health report: the samples of gaps that are not in the ring, and the channels that were stuck. */
  skippedSamples = 0;
  readonly stuckChannels = new Set<ChannelName>();

  constructor(
    readonly context: MonitorContext,
    first: RowBlock,
    { live, mayRepeat = false }: { live: boolean; mayRepeat?: boolean },
  ) {
    const wholeHz = Math.round(first.rateHz);
    const rateHz = live && Math.abs(first.rateHz - wholeHz) < RATE_ROUNDING_HZ ? wholeHz : first.rateHz;
    this.samplesPerCycle = rateHz / context.settings.nominalHz;
    this.ring = new SampleRing({ ...first, rateHz }, Math.ceil(RING_CYCLES * this.samplesPerCycle));
    this.live = live;
    this.mayRepeat = mayRepeat;
  }

  get hasOpenIncident(): boolean {
    return this.incidentFrom !== undefined;
  }

  get looksBackS(): number {
    return LOOK_BACK_CYCLES / this.context.settings.nominalHz;
  }

  get replayFromNs(): bigint | undefined {
    const from = (this.incidentFrom ?? this.ring.end) - WARM_UP_CYCLES * this.samplesPerCycle;
    return this.isPaused ? undefined : this.ring.statedTimeNs(from);
  }

  /** A channel that a block lacks is a gap in that channel. A new channel or rate is a new run. */
  accepts({ rateHz, names }: RowBlock): boolean {
    const { ring } = this;
    return (
      isSameRate(rateHz, ring.rateHz) && (names === ring.names || names.every((name) => ring.names.includes(name)))
    );
  }

  isContinuedBy(block: Waveform): boolean {
    const { ring, samplesPerCycle } = this;
    const cycle = ring.read(Math.max(0, ring.end - Math.ceil(samplesPerCycle)), ring.end).channels;
    const joints = ring.names.flatMap((name) => {
      const after = block.channels[name]?.subarray(0, JOINT_SAMPLES);
      return (after && isSmoothJoint(cycle[name]!, after, samplesPerCycle)) ?? [];
    });
    return joints.length > 0 && joints.every(Boolean);
  }

  isRepeatedBy(block: Waveform): boolean {
    const { ring } = this;
    const start = Math.round(ring.indexAt(block.startNs));
    const [from, to] = [Math.max(start, ring.start), Math.min(start + sampleCount(block), ring.end)];
    if (from >= to) return false;
    const held = ring.read(from, to).channels;
    const pairs = ring.names.flatMap((name) =>
      Array.from(held[name]!, (value, n) => [value, block.channels[name]?.[from - start + n]]),
    );
    const known = pairs.filter(([value]) => !Number.isNaN(value));
    // Not all, since the ring may hold a repaired sample where the block has a wild one.
    return known.filter(([value, repeated]) => value === repeated).length > 0.9 * known.length;
  }
}
