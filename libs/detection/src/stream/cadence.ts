/** Instants at whole multiples of an interval since 1970, so that every monitor and every replay picks the same ones. */
export class Cadence {
  dueNs: bigint;
  private readonly intervalNs: bigint;

  constructor(intervalS: number, afterNs: bigint) {
    this.intervalNs = BigInt(Math.max(1, Math.round(intervalS * 1e3))) * 1_000_000n;
    this.dueNs = afterNs;
    this.moveBeyond(afterNs);
  }

  moveBeyond(timeNs: bigint): void {
    this.dueNs = timeNs - (((timeNs % this.intervalNs) + this.intervalNs) % this.intervalNs) + this.intervalNs;
  }
}
