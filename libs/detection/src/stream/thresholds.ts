import type { ChannelName } from '#domain';

const REMEMBERED_CYCLES = 6;
/** Times the quietest remembered cycle, which is about 0.8 of the true noise. */
const SIGMAS = 7;
/** Changes under these shares of the peak are never worth a look, however clean the signal. */
const VOLTAGE_FLOOR = 0.01;
const CURRENT_FLOOR = 0.02;
/** Keeps a channel that is exactly zero from triggering on rounding. */
const LEAST_LIMIT = 1e-6;
/** A tenth off nominal. */
const MOST_SLIP_RAD = 0.63;

// The layout of one channel's running sums.
const COUNT = 0;
const VALUES = 1;
const DIFFERENCES = 2;
const PRODUCTS = 3;
const QUADRATURES = 4;
const SUMS = 5;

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
  private cycles = 0;
  private readonly sums: Float64Array;
  private readonly variances: Float64Array;
  private readonly slips = new Float64Array(REMEMBERED_CYCLES - 1);
  private readonly sorted = new Float64Array(REMEMBERED_CYCLES - 1);
  private readonly isVoltage: boolean[];
  private readonly givesSlip: boolean[];

  constructor(names: readonly ChannelName[]) {
    this.limits = new Float64Array(names.length).fill(Infinity);
    this.levels = new Float64Array(names.length);
    this.sums = new Float64Array(names.length * SUMS);
    this.variances = new Float64Array(names.length * REMEMBERED_CYCLES).fill(Infinity);
    this.isVoltage = names.map((name) => name.startsWith('V'));
    const phaseVoltages = names.map((name) => name.startsWith('V') && name !== 'VN');
    this.givesSlip = phaseVoltages.includes(true) ? phaseVoltages : names.map(() => true);
  }

  /** Forgets the bins since the last cycle was closed. */
  discard(): void {
    const { sums } = this;
    for (let n = 0; n < sums.length; n++) sums[n] = 0;
  }

  add(channel: number, value: number, difference: number, quadrature: number): void {
    const { sums } = this;
    const at = channel * SUMS;
    sums[at + COUNT]++;
    sums[at + VALUES] += value * value;
    sums[at + DIFFERENCES] += difference * difference;
    sums[at + PRODUCTS] += difference * quadrature;
    sums[at + QUADRATURES] += quadrature * quadrature;
  }

  /** @param expected How many bins each channel gave, if it had no gap. */
  closeCycle(expected: number): void {
    const { sums, variances, limits, isVoltage } = this;
    const slip = this.learnSlip();
    this.volts = this.amps = 0;
    for (let channel = 0, at = 0; channel < limits.length; channel++, at += SUMS) {
      const count = sums[at + COUNT];
      const left = sums[at + DIFFERENCES] - 2 * slip * sums[at + PRODUCTS] + slip * slip * sums[at + QUADRATURES];
      const slot = channel * REMEMBERED_CYCLES + (this.cycles % REMEMBERED_CYCLES);
      if (count === expected) variances[slot] = Math.max(0, left) / (count - 1);
      const level = count > 0 ? Math.sqrt(sums[at + VALUES] / count) : 0;
      this.levels[channel] = count === expected ? level : NaN;
      if (isVoltage[channel]) this.volts = Math.max(this.volts, level);
      else this.amps = Math.max(this.amps, level);
    }
    for (let channel = 0; channel < limits.length; channel++) {
      let least = Infinity;
      for (let n = 0; n < REMEMBERED_CYCLES; n++) {
        const variance = variances[channel * REMEMBERED_CYCLES + n];
        if (variance < least) least = variance;
      }
      const floor = Math.SQRT2 * (isVoltage[channel] ? VOLTAGE_FLOOR * this.volts : CURRENT_FLOOR * this.amps);
      limits[channel] = Math.max(SIGMAS * Math.sqrt(least), floor, LEAST_LIMIT);
    }
    this.discard();
    this.cycles++;
  }

  /** Returns the slip of this cycle alone. */
  private learnSlip(): number {
    const { sums, slips, sorted } = this;
    let products = 0;
    let quadratures = 0;
    for (let channel = 0; channel < this.givesSlip.length; channel++) {
      if (!this.givesSlip[channel]) continue;
      products += sums[channel * SUMS + PRODUCTS];
      quadratures += sums[channel * SUMS + QUADRATURES];
    }
    const slip = Math.abs(products) < MOST_SLIP_RAD * quadratures ? products / quadratures : this.slip;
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
