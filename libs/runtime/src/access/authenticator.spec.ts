import { expect, it, onTestFinished, vi } from 'vitest';
import { Authenticator } from './authenticator.js';
import { hashToken } from './secrets.js';

it('stops an address after ten wrong guesses in a minute, and no other address', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const credential = { name: 'wall', role: 'viewer' as const, hash: hashToken('right') };
  const authenticator = new Authenticator([credential]);
  const guess = (secret, remoteAddress = '127.0.0.1') =>
    authenticator.verify('wall', secret, { socket: { remoteAddress } } as any);

  for (let count = 0; count < 20; count++) expect(await guess('right')).toBe(credential);
  const guesses = await Promise.allSettled(Array.from({ length: 12 }, () => guess('wrong')));
  expect(guesses.filter(({ status }) => status === 'rejected')).toHaveLength(2);
  await expect(guess('right')).rejects.toThrow('Too many failed sign-ins');
  expect(await guess('right', '127.0.0.2')).toBe(credential);
  vi.advanceTimersByTime(60_000);
  expect(await guess('right')).toBe(credential);
});
