import { Observable, type Observer, type OperatorFunction, type Subscriber } from 'rxjs';

/**
 * Passes down a stream when its monitor has fallen silent. Each operator emits what it can conclude so far and keeps
 * its windows open, since the stream may go on where it stopped.
 */
export const PAUSE = Symbol('pause');
export type Pause = typeof PAUSE;

/**
 * The state and behaviour of one subscription to an operator. A fleet's pipelines far exceed the processor's cache,
 * and a block reaches the fields of one object with fewer misses than the variables of several closures.
 */
export abstract class Stage<In, Out> implements Observer<In> {
  constructor(protected readonly subscriber: Subscriber<Out>) {}

  next(value: In): void {
    try {
      if (!this.subscriber.closed) this.take(value);
    } catch (error) {
      this.error(error);
    }
  }

  error(error: unknown): void {
    this.subscriber.error(error);
  }

  complete(): void {
    try {
      if (!this.subscriber.closed) this.finish();
      this.subscriber.complete();
    } catch (error) {
      this.error(error);
    }
  }

  protected abstract take(value: In): void;

  /** Emits what is left when the source completes. */
  protected finish(): void {}
}

export function operatorOf<In, Out>(
  create: (subscriber: Subscriber<Out>) => Stage<In, Out>,
): OperatorFunction<In, Out> {
  return (source) => new Observable((subscriber) => source.subscribe(create(subscriber)));
}
