import { type Origin, type PhasorFrame, type SampleBlock, compareNs } from '#domain';
import { checkWaveform } from './check-input.js';
import type { DetectorOutput, MonitorContext } from './output.js';
import { FrameStream } from './phasor/frame-stream.js';
import { analyseRecord } from './record/detect-in-record.js';
import { type AssembledRecord, RecordAssembler } from './record/record-assembler.js';
import type { DetectorSettings } from './settings.js';
import { BlockStream } from './stream/block-stream.js';
import { LinePairs } from './trends/line-pairs.js';

export type DetectorInput = SampleBlock | PhasorFrame;

interface Watched {
  context: MonitorContext;
  blocks?: BlockStream;
  frames?: FrameStream;
  records?: RecordAssembler;
}

interface Feeder {
  monitors: Map<string, Watched>;
  lines: LinePairs;
  /** The monitors with a record that lacks parts. */
  awaiting: Set<Watched>;
}

/** Turns the blocks and frames of any number of monitors into captures, trends and health reports. */
export class Detector {
  private readonly feeders = new Map<string, Feeder>();
  private outputs: DetectorOutput[] = [];

  /** @param settingsOf Asked once for each monitor. It throws for one that is unknown, which bounds the memory. */
  constructor(private readonly settingsOf: (origin: Origin) => DetectorSettings) {}

  /** Keeps no reference to the input's samples. Input that is refused with an InputError changes nothing. */
  push(input: DetectorInput): DetectorOutput[] {
    const feeder = this.feeders.get(input.feederId);
    const watched = feeder?.monitors.get(input.monitorId) ?? this.watch(input);
    if ('phasors' in input) (watched.frames ??= new FrameStream(watched.context)).push(input);
    else if (input.part) return this.pushPart(watched, input, input.part);
    else (watched.blocks ??= new BlockStream(watched.context)).push(input);
    if (feeder && feeder.awaiting.size > 0) {
      const nowNs = 'phasors' in input ? input.timeNs : input.startNs;
      for (const waiting of feeder.awaiting) this.analyse(waiting, waiting.records?.expire(nowNs));
    }
    return this.drain();
  }

  /** Gives up the records that have had no part since the previous call. For a service to call every few seconds. */
  sweep(): DetectorOutput[] {
    for (const { awaiting } of this.feeders.values()) {
      for (const waiting of awaiting) this.analyse(waiting, waiting.records?.sweep());
    }
    return this.drain();
  }

  /** Concludes from what has come: of one monitor that has fallen silent, or of all at the end of the input. */
  flush(origin?: Origin): DetectorOutput[] {
    const all = (): Watched[] => [...this.feeders.values()].flatMap(({ monitors }) => [...monitors.values()]);
    for (const watched of origin ? [this.find(origin)] : all()) {
      if (!watched) continue;
      watched.blocks?.flush();
      watched.frames?.flush();
      this.analyse(watched, watched.records?.flush());
    }
    return this.drain();
  }

  /** A new detector that is given this monitor's input from this time on yields all that this one has yet to. */
  replayFromNs(origin: Origin): bigint | undefined {
    const watched = this.find(origin);
    const times = [watched?.blocks?.replayFromNs, watched?.frames?.replayFromNs, watched?.records?.oldestNs];
    return times.filter((timeNs) => timeNs !== undefined).sort(compareNs)[0];
  }

  /** Drops a feeder's state, as when another detector takes it over or its settings change. */
  forget(feederId: string): void {
    this.feeders.delete(feederId);
  }

  private find({ feederId, monitorId }: Origin): Watched | undefined {
    return this.feeders.get(feederId)?.monitors.get(monitorId);
  }

  private watch({ feederId, monitorId }: Origin): Watched {
    const origin = { feederId, monitorId };
    const settings = this.settingsOf(origin);
    const feeder = this.feeders.get(feederId) ?? { monitors: new Map(), lines: new LinePairs(), awaiting: new Set() };
    const context: MonitorContext = {
      origin,
      settings,
      emit: (output) => this.outputs.push(output),
      addLineEnd: (timeNs, snapshot) => {
        for (const trend of feeder.lines.add(origin, settings.farMonitorId, timeNs, snapshot)) {
          this.outputs.push({ kind: 'trend', trend });
        }
      },
    };
    const watched: Watched = { context, blocks: undefined, frames: undefined, records: undefined };
    feeder.monitors.set(monitorId, watched);
    this.feeders.set(feederId, feeder);
    return watched;
  }

  private pushPart(watched: Watched, block: SampleBlock, part: NonNullable<SampleBlock['part']>): DetectorOutput[] {
    checkWaveform(block, watched.context.settings, 'record');
    watched.records ??= new RecordAssembler(block.monitorId);
    this.analyse(watched, watched.records.add(block, part));
    return this.drain();
  }

  private analyse(watched: Watched, records: AssembledRecord[] = []): void {
    const { origin, settings } = watched.context;
    const awaiting = this.feeders.get(origin.feederId)?.awaiting;
    if (watched.records?.isIdle === false) awaiting?.add(watched);
    else awaiting?.delete(watched);
    for (const { waveform, warnings } of records) {
      this.outputs.push(...analyseRecord({ ...origin, ...waveform }, settings, warnings));
    }
  }

  private drain(): DetectorOutput[] {
    const { outputs } = this;
    this.outputs = [];
    return outputs;
  }
}
