import { CURRENT_CHANNELS, type ChannelName } from '#domain';

/** A cycle's RMS current is compared with that of so many cycles before. This and the next two were chosen on simulated arcs. */
export const SLOW_RISE_CYCLES = 12;
/** The least rise, as a fraction of the trigger's threshold. It can be lower because a cycle's RMS has less noise than a bin. */
const LIMIT_FRACTION = 0.35;
/** The other phases together change by less than this fraction of the rise. */
const OTHER_PHASES_FRACTION = 0.35;

/** Notices a current that grows on one phase too slowly for one cycle to differ from the next, as an arc in soil does. */
export class SlowRise {
  isRising = false;
  private readonly channels: number[];
  private readonly history: Float64Array;
  private slot = 0;

  constructor(
    names: readonly ChannelName[],
    private readonly limits: Float64Array,
  ) {
    this.channels = CURRENT_CHANNELS.map((name) => names.indexOf(name)).filter((channel) => channel >= 0);
    this.history = new Float64Array(this.channels.length * SLOW_RISE_CYCLES).fill(NaN);
  }

  /** Takes each channel's RMS over the cycle that has just ended. */
  add(levels: Float64Array): void {
    const { channels, history } = this;
    let most = 0;
    let allPhases = 0;
    for (let phase = 0; phase < channels.length; phase++) {
      const channel = channels[phase];
      const at = phase * SLOW_RISE_CYCLES + this.slot;
      const rise = levels[channel] - history[at];
      history[at] = levels[channel];
      allPhases += Math.abs(rise);
      if (rise > most && rise > LIMIT_FRACTION * this.limits[channel]) most = rise;
    }
    this.slot = (this.slot + 1) % SLOW_RISE_CYCLES;
    this.isRising = allPhases - most < OTHER_PHASES_FRACTION * most;
  }
}
