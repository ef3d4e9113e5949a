import type { ChannelName } from '#domain';

/** Longer than a strike and its echo a cycle later, so that one of them is quiet. Chosen on simulated events. */
const REMEMBERED_CYCLES = 6;
/** The threshold over the noise of the quietest remembered cycle. That is about 0.8 of the true noise, so this is 5.6 sigma. */
const SIGMAS = 7;
/** The least thresholds, as fractions of the peak, however clean the signal. Chosen on simulated events. */
const VOLTAGE_FLOOR = 0.01;
const CURRENT_FLOOR = 0.02;
/** Keeps a channel that is exactly zero from triggering on rounding. */
const MIN_LIMIT = 1e-6;
/** The angle that a cycle gains when the frequency is a tenth off nominal. */
const MAX_SLIP_RAD = 0.63;

// The layout of one channel's running sums: of bins, y^2, d^2, d q and q^2, where d is y less that of a cycle before.
export const COUNT = 0;
export const VALUES = 1;
export const DIFFERENCES = 2;
export const PRODUCTS = 3;
export const QUADRATURES = 4;
export const SUMS = 5;

const sorted = new Float64Array(REMEMBERED_CYCLES - 1);

/**
 * Learns the trigger's slip and each channel's limit from the last few cycles. The quietest of them sets the noise
 * and their median the slip, so that one disturbance does not blind the trigger to the next.
 */
export class Thresholds {
  slip = 0;
  readonly limits: Float64Array;
  /** RMS over the last cycle: of each channel, the largest voltage and the largest current. */
  readonly levels: Float64Array;
  volts = 0;
  amps = 0;
  /** The kernel adds to these. */
  readonly sums: Float64Array;
  private cycles = 0;
  private readonly variances: Float64Array;
  private readonly slips = new Float64Array(REMEMBERED_CYCLES - 1);
  /** A bit for each channel. */
  private readonly voltages: number;
  private readonly frequencyChannels: number;

  constructor(names: readonly ChannelName[]) {
    this.limits = new Float64Array(names.length).fill(Infinity);
    this.levels = new Float64Array(names.length);
    this.sums = new Float64Array(names.length * SUMS);
    this.variances = new Float64Array(names.length * REMEMBERED_CYCLES).fill(Infinity);
    const bitsOf = (holds: (name: ChannelName) => boolean): number =>
      names.reduce((bits, name, channel) => bits | (Number(holds(name)) << channel), 0);
    this.voltages = bitsOf((name) => name.startsWith('V'));
    this.frequencyChannels = bitsOf((name) => name.startsWith('V') && name !== 'VN') || bitsOf(() => true);
  }

  /** Forgets the bins since the last cycle was closed. */
  discard(): void {
    const { sums } = this;
    for (let n = 0; n < sums.length; n++) sums[n] = 0;
  }

  /** @param expected How many bins each channel gave, if it had no gap. */
  closeCycle(expected: number): void {
    const { sums, variances, limits, voltages } = this;
    const slip = this.learnSlip();
    const slot = this.cycles % REMEMBERED_CYCLES;
    let volts = 0;
    let amps = 0;
    for (let channel = 0, at = 0; channel < limits.length; channel++, at += SUMS) {
      const count = sums[at + COUNT];
      const left = sums[at + DIFFERENCES] - 2 * slip * sums[at + PRODUCTS] + slip * slip * sums[at + QUADRATURES];
      if (count === expected) variances[channel * REMEMBERED_CYCLES + slot] = Math.max(0, left) / (count - 1);
      const level = count > 0 ? Math.sqrt(sums[at + VALUES] / count) : 0;
      this.levels[channel] = count === expected ? level : NaN;
      if (voltages & (1 << channel)) volts = Math.max(volts, level);
      else amps = Math.max(amps, level);
    }
    this.volts = volts;
    this.amps = amps;
    for (let channel = 0; channel < limits.length; channel++) {
      let least = Infinity;
      for (let n = 0; n < REMEMBERED_CYCLES; n++) {
        const variance = variances[channel * REMEMBERED_CYCLES + n];
        if (variance < least) least = variance;
      }
      const floor = Math.SQRT2 * (voltages & (1 << channel) ? VOLTAGE_FLOOR * volts : CURRENT_FLOOR * amps);
      limits[channel] = Math.max(SIGMAS * Math.sqrt(least), floor, MIN_LIMIT);
    }
    this.discard();
    this.cycles++;
  }

  /** Returns the slip of this cycle alone. */
  private learnSlip(): number {
    const { sums, slips, frequencyChannels } = this;
    let products = 0;
    let quadratures = 0;
    for (let channel = 0; frequencyChannels >> channel !== 0; channel++) {
      if (!(frequencyChannels & (1 << channel))) continue;
      products += sums[channel * SUMS + PRODUCTS];
      quadratures += sums[channel * SUMS + QUADRATURES];
    }
    const slip = Math.abs(products) < MAX_SLIP_RAD * quadratures ? products / quadratures : this.slip;
    if (this.cycles === 0) slips.fill(slip);
    slips[this.cycles % slips.length] = slip;
    // An insertion sort, as the built-in one costs more to call than five values take.
    for (let n = 0; n < slips.length; n++) {
      let at = n;
      for (; at > 0 && sorted[at - 1] > slips[n]; at--) sorted[at] = sorted[at - 1];
      sorted[at] = slips[n];
    }
    this.slip = sorted[slips.length >> 1];
    return slip;
  }
}
