import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import type { AccessSettings } from '#config';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

export function isLoopback(host: string): boolean {
  const address = withoutBrackets(host).toLowerCase();
  const family = isIP(address);
  return family === 0 ? address === 'localhost' : LOOPBACK.check(address, family === 4 ? 'ipv4' : 'ipv6');
}

/** A page elsewhere can point its own name at this server (DNS rebinding); the Host header gives that away. */
export function isKnownHost(request: IncomingMessage, settings: AccessSettings, listenHost: string): boolean {
  const host = (request.headers.host ?? '').replace(/:\d+$/, '').toLowerCase();
  const named = settings.allowedHosts.map((name) => name.toLowerCase());
  if (isLoopback(host) || named.includes(host) || host === URL.parse(settings.publicUrl ?? '')?.hostname) return true;
  // Off loopback every caller needs credentials, and the server cannot know all its names unless it is told them.
  return !isLoopback(listenHost) && (named.length === 0 || isIP(withoutBrackets(host)) !== 0);
}

/** Whether a browser sent this on behalf of another site. Following a link, as from an alert, does not count. */
export function isCrossSite({ headers, method }: IncomingMessage, settings: AccessSettings): boolean {
  if (headers.origin !== undefined) {
    const sameHost = URL.parse(headers.origin)?.host === headers.host?.toLowerCase();
    return !sameHost && headers.origin !== URL.parse(settings.publicUrl ?? '')?.origin;
  }
  const followsLink = method === 'GET' && headers['sec-fetch-dest'] === 'document';
  return !followsLink && ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
}
