import { Observable, type SubjectLike, type Subscriber } from 'rxjs';

/** A subject for one subscriber. It spares each block the list of observers, and so two cache misses. */
export class Relay<T> extends Observable<T> implements SubjectLike<T> {
  private subscriber: Subscriber<T> | undefined = undefined;

  constructor() {
    super((subscriber) => {
      if (this.subscriber) throw new Error('a relay has one subscriber');
      this.subscriber = subscriber;
      return () => (this.subscriber = undefined);
    });
  }

  next(value: T): void {
    this.subscriber?.next(value);
  }

  error(error: unknown): void {
    this.subscriber?.error(error);
  }

  complete(): void {
    this.subscriber?.complete();
  }
}
