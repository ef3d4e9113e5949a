/** Twice the 120 frames a second that are read. A shorter step is a repeated frame or a clock's correction. */
const MIN_INTERVAL_S = 1 / 250;
/** The slowest rate that C37.118.1 requires is 10 frames a second. */
const MAX_INTERVAL_S = 0.1;
const REMEMBERED_STEPS = 8;

/** The time between a PMU's frames: the shortest of the recent steps, since frames may be lost. */
export class FrameInterval {
  seconds = MAX_INTERVAL_S;
  private readonly steps: number[] = [];

  add(stepS: number): void {
    if (stepS < MIN_INTERVAL_S) return;
    if (this.steps.push(stepS) > REMEMBERED_STEPS) this.steps.shift();
    this.seconds = Math.min(MAX_INTERVAL_S, ...this.steps);
  }
}
