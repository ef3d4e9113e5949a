import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Config } from '#config';
import { CONFIG } from '#runtime';

/** Where people reach the console: as configured, or else as well as the server can tell. */
export function consoleUrl({ access, http }: Config, port = http.port): string {
  const host = ['0.0.0.0', '::'].includes(http.host) ? hostname() : http.host;
  const guess = `${access.tls ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
  return (access.publicUrl ?? guess).replace(/\/$/, '');
}

@Injectable()
export class PublicUrl {
  constructor(
    @Inject(CONFIG) private readonly config: Config,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {}

  of(path: string): string {
    const address = (this.host.httpAdapter.getHttpServer() as Server).address() as AddressInfo | null;
    return consoleUrl(this.config, address?.port) + path;
  }
}
