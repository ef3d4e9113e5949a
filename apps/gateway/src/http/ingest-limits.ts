import type { IncomingMessage } from 'node:http';
import { HttpException, HttpStatus } from '@nestjs/common';

/** All the bodies being read or published at one time. */
const MAX_BYTES_IN_FLIGHT = 256 * 2 ** 20;

export class TooManyRequests extends HttpException {
  constructor(message: string) {
    super(message, HttpStatus.TOO_MANY_REQUESTS);
  }
}

/** Refuses a request before its body is read. A caller may send a second's worth of requests at once. */
export class IngestLimits {
  /** By credential, so the configuration bounds it. */
  private readonly allowances = new Map<string, { requests: number; atMs: number }>();
  private bytesInHand = 0;

  constructor(
    private readonly requestsPerS: number,
    private readonly nowMs: () => number = () => performance.now(),
  ) {}

  async within<T>(
    caller: string,
    request: Pick<IncomingMessage, 'headers'>,
    maxBytes: number,
    work: () => Promise<T>,
  ): Promise<T> {
    this.spend(caller);
    const bytes = Math.min(Number(request.headers['content-length'] ?? maxBytes), maxBytes);
    if (this.bytesInHand + bytes > MAX_BYTES_IN_FLIGHT)
      throw new TooManyRequests('Too much is waiting to be published');
    this.bytesInHand += bytes;
    try {
      return await work();
    } finally {
      this.bytesInHand -= bytes;
    }
  }

  private spend(caller: string): void {
    const atMs = this.nowMs();
    const last = this.allowances.get(caller) ?? { requests: this.requestsPerS, atMs };
    const requests = Math.min(this.requestsPerS, last.requests + ((atMs - last.atMs) / 1000) * this.requestsPerS);
    if (requests < 1)
      throw new TooManyRequests(`More than ${this.requestsPerS} requests a second (gateway.requestsPerS)`);
    this.allowances.set(caller, { requests: requests - 1, atMs });
  }
}
