import { Observable, type Observer, type OperatorFunction, type Subscriber, Subscription } from 'rxjs';

/**
 * Passes down a stream when its monitor has fallen silent. Each operator emits what it can conclude so far and keeps
 * its windows open, since the stream may go on where it stopped.
 */
export const PAUSE = Symbol('pause');
export type Pause = typeof PAUSE;

/**
 * One subscription to an operator, with its state. RxJS does not wrap an observer that is also a subscription, so a
 * block passes one object for each operator. That matters because a fleet's pipelines far exceed the processor's cache.
 */
export abstract class Stage<In, Out> extends Subscription implements Observer<In> {
  constructor(protected readonly subscriber: Subscriber<Out>) {
    super();
  }

  next(value: In): void {
    try {
      if (!this.closed) this.take(value);
    } catch (error) {
      this.error(error);
    }
  }

  error(error: unknown): void {
    if (!this.closed) this.subscriber.error(error);
    this.unsubscribe();
  }

  complete(): void {
    if (this.closed) return;
    try {
      this.finish();
      this.subscriber.complete();
      this.unsubscribe();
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
  return (source) =>
    new Observable((subscriber) => {
      const stage = create(subscriber);
      subscriber.add(stage);
      source.subscribe(stage);
    });
}
