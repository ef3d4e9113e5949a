import type { MonoTypeOperatorFunction } from 'rxjs';
import type { ChannelName, PhasorFrame } from '#domain';
import type { Piece } from '../pipeline/piece.js';
import { PAUSE, type Pause, Stage, operatorOf } from '../pipeline/stage.js';
import { JUMP_FRACTION, jumpedChannels, sizeOf } from './departure.js';

/** An earth fault raises a voltage by root three at most. */
const MAX_VOLTAGE_RISE = 3;

type Input = Piece<PhasorFrame> | Pause;

/**
 * Drops a frame whose magnitudes jump and return with the next frame, if one channel alone jumped or a voltage rose
 * beyond reason. A frame with a jump therefore waits for the next.
 */
export function dropWildFrames(): MonoTypeOperatorFunction<Input> {
  return operatorOf((subscriber) => new WildFrameStage(subscriber));
}

class WildFrameStage extends Stage<Input, Input> {
  private last?: PhasorFrame;
  private held?: Piece<PhasorFrame>;

  protected take(piece: Input): void {
    if (piece === PAUSE) {
      this.finish();
      return this.subscriber.next(PAUSE);
    }
    if (this.held && this.last && isWild(this.last, this.held.item, piece.item)) this.held = undefined;
    this.finish();
    if (this.last && jumpedChannels(this.last, piece.item).length > 0) this.held = piece;
    else this.release(piece);
  }

  protected override finish(): void {
    if (this.held) this.release(this.held);
    this.held = undefined;
  }

  private release(piece: Piece<PhasorFrame>): void {
    this.last = piece.item;
    this.subscriber.next(piece);
  }
}

function isWild(before: PhasorFrame, frame: PhasorFrame, after: PhasorFrame): boolean {
  const jumped = jumpedChannels(before, frame);
  // Noise and a fault's own decay move the next frame a little, but by far less than the jump.
  const returns = (name: ChannelName): boolean =>
    Math.abs(sizeOf(after, name) - sizeOf(before, name)) <
    JUMP_FRACTION * Math.abs(sizeOf(frame, name) - sizeOf(before, name));
  const soars = (name: ChannelName): boolean =>
    /^V[ABC]/.test(name) && sizeOf(frame, name) > MAX_VOLTAGE_RISE * sizeOf(before, name);
  return jumped.every(returns) && (jumped.length === 1 || jumped.some(soars));
}
