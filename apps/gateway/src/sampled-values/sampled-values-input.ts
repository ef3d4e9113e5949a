import type { SampledValuesSettings } from '#config';
import { InputError, LimitError, type SampleBlock } from '#domain';
import { type Asdu, type Packet, decodeSampledValues } from '#formats';
import type { Input, InputContext } from '../inputs/input.js';
import { type PacketSink, followCapture } from '../inputs/read-capture.js';
import { MergingUnit } from './merging-unit.js';

const MOST_STREAMS = 512;

/** The merging units in one capture. A process bus carries many, and those that feed no monitor are passed over. */
export class SampledValuesInput implements Input {
  /** By svID; `undefined` for one that is passed over. */
  private readonly units = new Map<string, MergingUnit | undefined>();

  constructor(
    private readonly settings: SampledValuesSettings,
    private readonly context: InputContext,
  ) {}

  /** A new model may have a monitor for a unit that had none. */
  modelChanged(): void {
    for (const [svId, unit] of this.units) if (!unit) this.units.delete(svId);
  }

  run(signal: AbortSignal): Promise<void> {
    const { status, outlet } = this.context;
    const publish = async (blocks: SampleBlock[]): Promise<void> => {
      await outlet.publishWhenPossible('samples', blocks, signal);
      status.accepted(blocks.length);
      if (blocks.length > 0) status.clear('capture');
    };
    const sink: PacketSink = {
      take: (packets) => publish(packets.flatMap((packet) => this.blocksOf(packet))),
      end: async () => {
        const units = [...this.units];
        this.units.clear();
        await publish(units.flatMap(([svId, unit]) => this.reporting(svId, () => unit?.end() ?? [])));
        const { svId } = this.settings;
        if (units.length === 0)
          throw new InputError(`the capture has no Sampled Values${svId ? ` of svID ${svId}` : ''}`);
      },
    };
    return followCapture(this.settings.capture, () => sink, status, signal);
  }

  private blocksOf(packet: Packet): SampleBlock[] {
    const { svId, acceptSimulated } = this.settings;
    return this.reporting('', () => decodeSampledValues(packet))
      .filter((asdu) => asdu.svId === (svId ?? asdu.svId) && asdu.simulated === acceptSimulated)
      .flatMap((asdu) => this.reporting(asdu.svId, () => this.take(asdu)));
  }

  private take(asdu: Asdu): SampleBlock[] {
    const unit = this.units.has(asdu.svId) ? this.units.get(asdu.svId) : this.meet(asdu);
    const blocks = unit?.push(asdu) ?? [];
    if (blocks.length > 0) this.context.status.clear(`svID ${asdu.svId}`);
    return blocks;
  }

  private meet(first: Asdu): MergingUnit | undefined {
    const { router, status } = this.context;
    if (this.units.size >= MOST_STREAMS) throw new LimitError(`a capture carries at most ${MOST_STREAMS} svIDs`);
    this.units.set(first.svId, undefined);
    // Which unit of a process bus comes first is chance, so only one that is singled out goes to the input's monitor.
    const singledOut = this.settings.svId !== undefined;
    let routes;
    try {
      routes = router.routes(first.svId, singledOut);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (![...this.units.values()].some(Boolean)) status.report('stations', error.message);
      return undefined;
    }
    status.clear('stations');
    const unit = new MergingUnit(first, routes, this.settings);
    for (const warning of unit.warnings) status.logger.warn(warning);
    for (const { feederId, monitorId } of routes) {
      status.logger.info(`svID ${first.svId} feeds monitor ${monitorId} on ${feederId}`);
    }
    this.units.set(first.svId, unit);
    return unit;
  }

  /** One bad frame or unit does not cost the others. */
  private reporting<T>(svId: string, work: () => T[]): T[] {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.context.status.dropped(1);
      this.context.status.report(`svID ${svId}`, error.message);
      return [];
    }
  }
}
