import { Subject } from 'rxjs';
import type { Origin, PhasorFrame, SampleBlock } from '#domain';
import { checkFrame, checkSamples, checkWaveform } from './check-input.js';
import type { DetectorOutput, MonitorContext } from './output.js';
import { watchFrames } from './phasor/watch-frames.js';
import { type Addressed, MonitorStream, detectByMonitor } from './pipeline/detect-by-monitor.js';
import { type Replayable, earliestReplayNs } from './pipeline/replay-point.js';
import { PAUSE, type Pause } from './pipeline/stage.js';
import { RecordAssembler, type RecordPart } from './record/record-assembler.js';
import { type RecordInput, SWEEP, watchRecords } from './record/watch-records.js';
import type { DetectorSettings } from './settings.js';
import { watchBlocks } from './stream/watch-blocks.js';
import { LinePairs } from './trends/line-pairs.js';

export type DetectorInput = SampleBlock | PhasorFrame;

/** One monitor's streams. Outside this file it is only a handle for `pushTo`. */
export interface WatchedMonitor extends MonitorContext {
  /** The rate of the last block that passed its checks, so that the next need not be held against the settings. */
  checkedRateHz: number;
  blocks: MonitorStream<SampleBlock | Pause>;
  frames?: MonitorStream<PhasorFrame | Pause>;
  records?: { assembler: RecordAssembler; stream: MonitorStream<RecordInput> };
  runs: Set<Replayable>;
}

interface Feeder {
  monitors: Map<string, WatchedMonitor>;
  linePairs: LinePairs;
}

/**
 * Turns the blocks and frames of any number of monitors into captures, trends and health reports. It checks each input,
 * addresses it to its monitor's stream in the `detectByMonitor` pipeline, and returns what the pipeline emitted.
 */
export class Detector {
  private readonly feeders = new Map<string, Feeder>();
  /** By feeder, the monitors with a record that lacks parts. */
  private readonly awaiting = new Map<string, Set<WatchedMonitor>>();
  private readonly inputs = new Subject<Addressed<unknown>>();
  private outputs: DetectorOutput[] = [];
  private readonly errors: unknown[] = [];

  /** @param settingsOf Asked once for each monitor. It throws for one that is unknown, which bounds the memory. */
  constructor(private readonly settingsOf: (origin: Origin) => DetectorSettings) {
    this.inputs.pipe(detectByMonitor()).subscribe((output) => {
      if (output.kind === 'failure') this.errors.push(output.error);
      else this.outputs.push(output);
    });
  }

  /** Keeps no reference to the input's samples. Input that is refused with an InputError changes nothing. */
  push(input: DetectorInput): DetectorOutput[] {
    return this.pushTo(this.monitorOf(input), input);
  }

  /** A handle that lasts until the monitor's feeder is reconfigured or forgotten. */
  monitorOf(origin: Origin): WatchedMonitor {
    return this.find(origin) ?? this.addMonitor(origin);
  }

  /** The same as `push`, for a caller that keeps something of its own for each monitor and so spares a look-up. */
  pushTo(monitor: WatchedMonitor, input: DetectorInput): DetectorOutput[] {
    if ('phasors' in input) {
      checkFrame(input);
      this.send((monitor.frames ??= new MonitorStream(watchFrames(monitor))), input);
    } else if (input.part) {
      this.pushPart(monitor, { ...input, part: input.part });
      return this.drain();
    } else {
      if (input.rateHz === monitor.checkedRateHz) checkSamples(input);
      else checkWaveform(input, monitor.settings, 'stream');
      monitor.checkedRateHz = input.rateHz;
      this.send(monitor.blocks, input);
    }
    const awaiting = this.awaiting.size > 0 && this.awaiting.get(input.feederId);
    if (awaiting) {
      const clock = { monitorId: input.monitorId, nowNs: 'phasors' in input ? input.timeNs : input.startNs };
      for (const waiting of awaiting) this.sendToRecords(waiting, clock);
    }
    return this.drain();
  }

  /** Gives up the records that have had no part since the previous call. For a service to call every few seconds. */
  sweep(): DetectorOutput[] {
    for (const awaiting of this.awaiting.values()) for (const waiting of awaiting) this.sendToRecords(waiting, SWEEP);
    return this.drain();
  }

  /**
   * Concludes from what has come: of one monitor that has fallen silent, or of all at the end of the input.
   * If a silent monitor's stream goes on, so does its incident.
   */
  flush(origin?: Origin): DetectorOutput[] {
    if (!origin) for (const { monitors } of this.feeders.values()) monitors.forEach(endStreams);
    const monitor = origin && this.find(origin);
    if (monitor) {
      this.send(monitor.blocks, PAUSE);
      if (monitor.frames) this.send(monitor.frames, PAUSE);
      this.sendToRecords(monitor, PAUSE);
    }
    return this.drain();
  }

  /** A new detector that is given this monitor's input from this time on yields all that this one has yet to. */
  replayFromNs(origin: Origin): bigint | undefined {
    const monitor = this.find(origin);
    return monitor && earliestReplayNs([...monitor.runs, monitor.records?.assembler]);
  }

  /**
   * Asks again for the settings of a feeder's monitors, as when its model has changed. Open incidents go on.
   * A monitor that is no longer known, or whose frequency has changed, is concluded and dropped.
   */
  reconfigure(feederId: string): DetectorOutput[] {
    const monitors = this.feeders.get(feederId)?.monitors;
    for (const [monitorId, monitor] of monitors ?? []) {
      const settings = this.settingsIfKnown(monitor.origin);
      if (settings?.nominalHz === monitor.settings.nominalHz) {
        monitor.settings = settings;
        monitor.checkedRateHz = NaN;
      } else {
        endStreams(monitor);
        monitors?.delete(monitorId);
      }
    }
    return this.drain();
  }

  /** Drops a feeder's state and emits nothing, as when another detector takes it over. */
  forget(feederId: string): void {
    const [outputs, errors] = [this.outputs.length, this.errors.length];
    this.feeders.get(feederId)?.monitors.forEach(endStreams);
    this.feeders.delete(feederId);
    this.awaiting.delete(feederId);
    this.outputs.length = outputs;
    this.errors.length = errors;
  }

  private find({ feederId, monitorId }: Origin): WatchedMonitor | undefined {
    return this.feeders.get(feederId)?.monitors.get(monitorId);
  }

  private settingsIfKnown(origin: Origin): DetectorSettings | undefined {
    try {
      return this.settingsOf(origin);
    } catch {
      return undefined;
    }
  }

  private addMonitor({ feederId, monitorId }: Origin): WatchedMonitor {
    const origin = { feederId, monitorId };
    const settings = this.settingsOf(origin);
    const feeder = this.feeders.get(feederId) ?? {
      monitors: new Map(),
      linePairs: new LinePairs(),
    };
    const monitor: WatchedMonitor = {
      checkedRateHz: NaN,
      blocks: new MonitorStream((blocks) => blocks.pipe(watchBlocks(monitor))),
      frames: undefined,
      records: undefined,
      origin,
      settings,
      linePairs: feeder.linePairs,
      runs: new Set(),
    };
    feeder.monitors.set(monitorId, monitor);
    this.feeders.set(feederId, feeder);
    return monitor;
  }

  private pushPart(monitor: WatchedMonitor, block: RecordPart): void {
    checkWaveform(block, monitor.settings, 'record');
    if (!monitor.records) {
      const assembler = new RecordAssembler(block.monitorId);
      monitor.records = { assembler, stream: new MonitorStream(watchRecords(monitor, assembler)) };
    }
    monitor.records.assembler.check(block);
    this.sendToRecords(monitor, block);
  }

  private sendToRecords(monitor: WatchedMonitor, input: RecordInput): void {
    if (!monitor.records) return;
    this.send(monitor.records.stream, input);
    const { feederId } = monitor.origin;
    const awaiting = this.awaiting.get(feederId) ?? new Set();
    if (monitor.records.assembler.isIdle) awaiting.delete(monitor);
    else awaiting.add(monitor);
    if (awaiting.size > 0) this.awaiting.set(feederId, awaiting);
    else this.awaiting.delete(feederId);
  }

  private send<Input>(stream: MonitorStream<Input>, input: Input): void {
    this.inputs.next({ stream, input } as Addressed<unknown>);
  }

  /** After a failure, what the other streams emitted waits for the next call. */
  private drain(): DetectorOutput[] {
    if (this.errors.length > 0) throw this.errors.splice(0)[0];
    const { outputs } = this;
    this.outputs = [];
    return outputs;
  }
}

function endStreams({ blocks, frames, records }: WatchedMonitor): void {
  for (const stream of [blocks, frames, records?.stream]) stream?.ended.next();
}
