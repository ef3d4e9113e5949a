import type { IncomingMessage } from 'node:http';
import { HttpException, HttpStatus } from '@nestjs/common';
import { type Credential, ROLES } from '#config';
import { BoundedMap } from '#domain';
import type { Identity } from './allow.js';
import { hashToken, matchesHash } from './secrets.js';

export const SESSION_COOKIE = 'faultline_session';

const MAX_FAILURES_A_MINUTE = 10;
const MAX_TRACKED_ADDRESSES = 10_000;
/** Checked for an unknown name, so that the answer takes as long as for a known one. */
const DECOY_HASH = `scrypt:${'A'.repeat(22)}:${'A'.repeat(43)}`;

export function cookieOf(request: IncomingMessage, name: string): string | undefined {
  const pairs = (request.headers.cookie ?? '').split(';').map((pair) => pair.trim().split('='));
  return pairs.find(([key]) => key === name)?.[1];
}

function identityOf(credential: Credential | undefined): Identity | undefined {
  if (!credential) return undefined;
  return { name: credential.name, roles: credential.role === 'operator' ? ['operator', 'viewer'] : [credential.role] };
}

/** Tells who sent a request: by bearer token, by name and password, or by the console's session cookie. */
export class Authenticator {
  private readonly byHash: Map<string, Credential>;
  private readonly provenPasswords = new Map<string, string>();
  private readonly failures = new BoundedMap<string, number>(MAX_TRACKED_ADDRESSES);
  private failuresMinute = 0;
  private credentialHashOfSession: (session: string) => string | undefined = () => undefined;

  constructor(private readonly credentials: readonly Credential[]) {
    this.byHash = new Map(credentials.map((credential) => [credential.hash, credential]));
  }

  /** With no credentials set, whoever reaches the loopback address may do everything. */
  get open(): boolean {
    return this.credentials.length === 0;
  }

  /** A session names its credential's hash, so it ends when that is changed or removed. */
  acceptSessions(credentialHashOf: (session: string) => string | undefined): void {
    this.credentialHashOfSession = credentialHashOf;
  }

  async identify(request: IncomingMessage): Promise<Identity | undefined> {
    if (this.open) return { name: 'local', roles: ROLES };
    const [scheme, value = ''] = (request.headers.authorization ?? '').split(/ +/);
    if (scheme.toLowerCase() === 'bearer') return identityOf(this.byHash.get(hashToken(value)));
    if (scheme.toLowerCase() === 'basic') {
      const [name, ...secret] = Buffer.from(value, 'base64').toString().split(':');
      return identityOf(await this.verify(name, secret.join(':'), request));
    }
    const session = cookieOf(request, SESSION_COOKIE);
    return session ? identityOf(this.byHash.get(this.credentialHashOfSession(session) ?? '')) : undefined;
  }

  async verify(name: string, secret: string, request: IncomingMessage): Promise<Credential | undefined> {
    const address = request.socket.remoteAddress ?? '';
    const credential = this.credentials.find((candidate) => candidate.name === name);
    // Counted before the slow hash, so that parallel guesses gain nothing, and given back on success.
    this.countFailure(address);
    const proof = hashToken(`${credential?.hash}:${secret}`);
    if (this.provenPasswords.get(name) !== proof && !(await matchesHash(secret, credential?.hash ?? DECOY_HASH))) {
      return undefined;
    }
    this.provenPasswords.set(name, proof);
    this.failures.set(address, Math.max(0, (this.failures.get(address) ?? 0) - 1));
    return credential;
  }

  private countFailure(address: string): void {
    const minute = Math.floor(Date.now() / 60_000);
    if (minute !== this.failuresMinute) this.failures.clear();
    this.failuresMinute = minute;
    const count = this.failures.get(address) ?? 0;
    if (count >= MAX_FAILURES_A_MINUTE) {
      throw new HttpException('Too many failed sign-ins. Try again in a minute', HttpStatus.TOO_MANY_REQUESTS);
    }
    this.failures.set(address, count + 1);
  }
}
