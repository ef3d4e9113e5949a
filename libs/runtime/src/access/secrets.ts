import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

// One of OWASP's equivalent scrypt settings, chosen for its small memory. Another cost needs another prefix.
const SCRYPT_COST = { N: 2 ** 14, r: 8, p: 5 };

export function newToken(): string {
  return `fl_${randomBytes(32).toString('base64url')}`;
}

/** A token is 256 random bits, so a fast hash is enough and a device's every request can afford it. */
export function hashToken(token: string): string {
  return `sha256:${createHash('sha256').update(token).digest('base64url')}`;
}

export function hashPassword(password: string, salt = randomBytes(16).toString('base64url')): Promise<string> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, SCRYPT_COST, (error, key) =>
      error ? reject(error) : resolve(`scrypt:${salt}:${key.toString('base64url')}`),
    );
  });
}

export async function matchesHash(secret: string, hash: string): Promise<boolean> {
  const [scheme, salt] = hash.split(':');
  const actual = scheme === 'scrypt' ? await hashPassword(secret, salt) : hashToken(secret);
  return actual.length === hash.length && timingSafeEqual(Buffer.from(actual), Buffer.from(hash));
}
