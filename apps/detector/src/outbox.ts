import type { DetectorOutput } from '#detection';

/** A storm's captures, of some 50 MB in all, and several seconds of a large fleet's trends and reports. */
const MAX_CAPTURES = 256;
const MAX_OUTPUTS = 10_000;

/** Holds what the detector has found until the bus has it, so that detection need not wait for the broker. */
export class Outbox {
  private waiting: DetectorOutput[] = [];
  private latest: Promise<void> = Promise.resolve();
  private queued = false;

  constructor(private readonly publish: (outputs: readonly DetectorOutput[]) => Promise<void>) {}

  get isFull(): boolean {
    return this.waiting.length >= MAX_OUTPUTS || capturesAmong(this.waiting) >= MAX_CAPTURES;
  }

  add(outputs: readonly DetectorOutput[]): void {
    for (const output of outputs) this.waiting.push(output);
  }

  /** Resolves once all that was added before is published. After a failure it is still held, in order. */
  flush(): Promise<void> {
    if (this.queued) return this.latest;
    this.queued = true;
    const send = (): Promise<void> => this.send();
    return (this.latest = this.latest.then(send, send));
  }

  private async send(): Promise<void> {
    this.queued = false;
    const sending = [...this.waiting];
    if (sending.length === 0) return;
    await this.publish(sending);
    this.waiting = this.waiting.slice(sending.length);
  }
}

export function capturesAmong(outputs: readonly DetectorOutput[]): number {
  return outputs.reduce((count, { kind }) => count + Number(kind === 'capture'), 0);
}
