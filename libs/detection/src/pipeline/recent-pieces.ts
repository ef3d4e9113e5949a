import { secondsBetween } from '#domain';
import type { Piece, Span } from './piece.js';

/** 41 s of 20 ms blocks in 8 kB. That outlasts the default `reclaimS`, and so any one dead time of a recloser. */
const REMEMBERED_PIECES = 2048;
const REMEMBERED_GAPS = 16;
/** The multiplier of Fibonacci hashing, 2^32 over the golden ratio. */
const HASH_MULTIPLIER = 0x9e3779b1;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** What a stream has passed on lately, and what it gave up waiting for. */
export class RecentPieces {
  private readonly checksums = new Int32Array(REMEMBERED_PIECES);
  private slot = 0;
  private readonly gaps: Span[] = [];

  add(piece: Piece<unknown>): void {
    this.checksums[this.slot] = piece.checksum;
    this.slot = (this.slot + 1) % REMEMBERED_PIECES;
  }

  addGap(gap: Span): void {
    if (this.gaps.push(gap) > REMEMBERED_GAPS) this.gaps.shift();
  }

  /** The gaps' times mean nothing once the clock has gone back. */
  forgetGaps(): void {
    this.gaps.length = 0;
  }

  has(piece: Piece<unknown>): boolean {
    return this.checksums.includes(piece.checksum);
  }

  isInGap({ startNs, durationS, toleranceS }: Piece<unknown>): boolean {
    return this.gaps.some((gap) => {
      const intoS = secondsBetween(gap.startNs, startNs);
      return intoS > -toleranceS && intoS + durationS < gap.durationS + toleranceS;
    });
  }
}

/** A checksum of a time, to about a microsecond, and of one number that stands for the values. Never zero. */
export function checksumOf(timeNs: bigint, value: number): number {
  float[0] = value || 0;
  return Math.imul((Number(timeNs) / 1024) | 0, HASH_MULTIPLIER) ^ floatBits[0] || 1;
}
